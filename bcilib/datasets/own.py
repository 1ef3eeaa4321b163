"""The user's own recording, in any format that MNE reads."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bcilib.datasets.preprocessing import (
    MONTAGE,
    Labelled,
    Window,
    filter_and_crop,
    labelled_epochs,
    window_samples,
)
from bcilib.filtering import Band, band_pass

Cue = tuple[int, str]  # a sample of the data, and the cue's name

# What MNE says, while carrying on, about a file that was cut short.
CUT_SHORT = (
    "does not match the file size",
    "Invalid tag with only",
    "outside data range",
)
NOT_EEG = ("EOG", "ECG", "EKG", "EMG")


def read_recording(
    path: str | Path,
    classes: Sequence[str | int],
    *,
    band: Band = (8.0, 30.0),
    window: Window = (0.5, 2.5),
    causal: bool = False,
) -> Labelled:
    """Cut the trials of two classes out of a file, continuous or already in epochs.

    The reference is left as recorded. Only EEG channels are kept; those whose names
    begin with EOG, ECG, EKG or EMG are taken at their word. Standard names are tidied
    ("Fc5." and "EEG FC5" become "FC5") and given standard positions if the file has
    none. A trial that leaves the recording, or touches an annotation beginning with
    "bad", is left out with a warning.

    Parameters
    ----------
    path : str or Path
        EDF, BDF, GDF, BrainVision (.vhdr), EEGLAB, FIF, or another that MNE reads.
    classes : two cue names or codes
        From the annotations or a stim channel. Other cues are ignored. A BrainVision
        marker "Stimulus/S  1" can be given as "S1" or 1.
    band : (float, float) or None
        In Hz. None does not filter.
    window : (float, float)
        Seconds from the cue.
    causal : bool
        Filter forward only, as a live system must, instead of with zero phase.

    Returns
    -------
    epochs : mne.Epochs
    y : array
        Each trial's class, as it was given in ``classes``.
    """
    path = Path(path).expanduser()
    if isinstance(classes, str) or len(classes) != 2 or len({*map(str, classes)}) != 2:
        raise ValueError(f"classes must be two different cue names, not {classes!r}.")
    recording = open_file(path)
    cues = find_cues(recording)
    label_of = _match(classes, [name for _, name in cues], path)
    cues = [(at, name) for at, name in cues if name in label_of]
    _tidy_channels(recording, path)
    if isinstance(recording, mne.BaseEpochs):
        epochs, _ = filter_and_crop(
            recording[[at for at, _ in cues]], band, window, causal
        )
        trials, tmin = epochs.get_data(), epochs.tmin
    else:
        trials, tmin, cues = _cut(recording, cues, band, window, causal, path)
    labels = np.array([label_of[name] for _, name in cues])
    return labelled_epochs(trials, labels, recording.info, tmin, band)


def open_file(path: Path) -> Any:
    """Raw or Epochs, loaded whole; anything less is a one-line error."""
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist.")
    if path.is_file() and path.stat().st_size == 0:
        raise ValueError(f"{path} is empty.")
    with warnings.catch_warnings(record=True) as caught, _quiet_log():
        warnings.simplefilter("always")
        try:
            recording = _read(path)
        except Exception as error:  # each of MNE's readers fails in its own way
            cause = _brief(error) or type(error).__name__
            raise ValueError(
                f"{path} cannot be read as EEG: it is damaged, cut short, or not of a "
                f"format that MNE knows ({cause})."
            ) from error
    for warning in caught:
        message = str(warning.message)
        if any(sign in message for sign in CUT_SHORT):
            raise ValueError(
                f"{path} seems cut short ({_brief(message)}). Copy it again."
            )
    return recording


def find_cues(recording: Any) -> list[Cue]:
    """Every cue in time order: its sample (for Epochs, its trial) and its name."""
    if isinstance(recording, mne.BaseEpochs):
        names = {code: name for name, code in recording.event_id.items()}
        return [(i, names[code]) for i, code in enumerate(recording.events[:, 2])]
    notes = recording.annotations
    onsets = (notes.onset - recording.first_time) * recording.info["sfreq"]
    cues = {(round(at), str(name)) for at, name in zip(onsets, notes.description)}
    stims = [recording.ch_names[i] for i in mne.pick_types(recording.info, stim=True)]
    for stim in stims:
        # BioSemi keeps status flags above the 16 trigger bits.
        mask = 2**16 - 1 if stim == "Status" else None
        options = dict(
            consecutive=True, shortest_event=1, initial_event=True, mask=mask
        )
        events = mne.find_events(recording, stim, **options, verbose="error")
        cues |= {(int(at) - recording.first_samp, str(code)) for at, _, code in events}
    return sorted(cues)


@contextmanager
def _quiet_log() -> Iterator[None]:
    """Let MNE's warnings through, but print nothing."""
    with mne.use_log_level("warning"), redirect_stdout(io.StringIO()):
        yield


def _brief(message: object) -> str:
    return " ".join(str(message).split())[:160]


def _read(path: Path) -> Any:
    name = path.name.lower()
    if name.endswith((".fif", ".fif.gz")) and mne.what(path) == "epochs":
        return mne.read_epochs(path)
    try:
        return mne.io.read_raw(path, preload=True)
    except TypeError:
        if name.endswith(".set"):  # EEGLAB uses one ending for both kinds
            return mne.read_epochs_eeglab(path)
        raise


def _match(classes: Sequence[Any], names: list[str], path: Path) -> dict[str, Any]:
    """The cue name behind each class: its own, or the one that it abbreviates."""
    counts = Counter(names)
    label_of = {}
    for label in classes:
        wanted = str(label).replace(" ", "")
        short = [
            name
            for name in counts
            if name.rpartition("/")[2].replace(" ", "") in (wanted, f"S{wanted}")
        ]
        found = [str(label)] if str(label) in counts else short
        if len(found) != 1 or found[0] in label_of:
            listed = ", ".join(f"{name!r} ({n})" for name, n in counts.most_common(20))
            raise ValueError(
                f"{path} has no one cue called {str(label)!r}. Its cues are: "
                f"{listed or 'none, in annotations or on a stim channel'}."
            )
        label_of[found[0]] = label
    return label_of


def _tidy_channels(recording: Any, path: Path) -> None:
    """Keep the EEG channels, with standard names and positions where they have them."""
    picks = [
        name
        for name, kind in zip(recording.ch_names, recording.get_channel_types())
        if kind == "eeg" and not name.upper().startswith(NOT_EEG)
    ]
    if not set(picks) - set(recording.info["bads"]):
        raise ValueError(
            f"{path} has no good EEG channel among {recording.ch_names[:10]}."
        )
    recording.pick(picks)
    montage = mne.channels.make_standard_montage(MONTAGE)
    standard = {name.casefold(): name for name in montage.ch_names}
    bare = [re.sub(r"^eeg[ :_-]*|[ .]+$|-ref$", "", name.casefold()) for name in picks]
    tidy = [standard.get(short, name) for short, name in zip(bare, picks)]
    if len(set(tidy)) == len(tidy):
        recording.rename_channels(dict(zip(picks, tidy)), verbose="error")
    if recording.get_montage() is None:
        recording.set_montage(montage, on_missing="ignore", verbose="error")


def _cut(
    raw: Any, cues: list[Cue], band: Band, window: Window, causal: bool, path: Path
) -> tuple[Any, float, list[Cue]]:
    """Filter a continuous recording; give its usable trials, their start and cues."""
    sfreq = raw.info["sfreq"]
    start, stop = window_samples(window, sfreq, (-raw.duration, raw.duration))
    samples = raw.get_data()
    broken = [
        name for name, row in zip(raw.ch_names, samples) if not np.isfinite(row).all()
    ]
    if set(broken) - set(raw.info["bads"]):
        raise ValueError(f"{path} has NaN or infinity on {', '.join(broken[:10])}.")
    first_good = mne.pick_types(raw.info, eeg=True)[:1]
    usable = ~np.isnan(
        raw.get_data(first_good, reject_by_annotation="NaN", verbose="error")[0]
    )
    kept = [
        (at, name)
        for at, name in cues
        if at + start >= 0
        and at + stop <= raw.n_times
        and usable[at + start : at + stop].all()
    ]
    if len({name for _, name in kept}) < 2:
        raise ValueError(
            f"{path} has no whole trial of one class in the window {window}."
        )
    if len(kept) < len(cues):
        warnings.warn(
            f"{path}: left out {len(cues) - len(kept)} of {len(cues)} trials, which "
            "run past the recording or are marked bad.",
            stacklevel=3,
        )
    samples = band_pass(samples, band, sfreq, causal)
    trials = np.array([samples[:, at + start : at + stop] for at, _ in kept])
    return trials, start / sfreq, kept
