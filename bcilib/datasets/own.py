"""The user's own recording, in any format that MNE reads."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bcilib.datasets.cues import Cue, find_cues, match_classes
from bcilib.datasets.opening import keep_eeg, open_file
from bcilib.datasets.preprocessing import (
    Labelled,
    Window,
    filter_and_crop,
    labelled_epochs,
    window_samples,
)
from bcilib.filtering import Band, band_pass
from bcilib.trials import covariances


def read_recording(
    path: str | Path,
    classes: Sequence[str | int],
    *,
    band: Band = (8.0, 30.0),
    window: Window = (0.5, 2.5),
    causal: bool = False,
) -> Labelled:
    """Cut the trials of two classes out of a file, continuous or already in epochs.

    The reference is left as recorded. Only EEG channels are kept: names such as
    "HEOG", "ECG" and "Trigger" are taken at their word. Standard names are tidied
    ("Fc5." and "EEG FC5-Ref" become "FC5") and given standard positions if the file
    has none. In a continuous file, a trial that runs past the end, is flat, or touches
    an annotation beginning with "bad" is left out with a warning.

    Parameters
    ----------
    path : str or Path
        EDF, BDF, GDF, BrainVision (.vhdr), EEGLAB, FIF, or another that MNE reads.
    classes : two cue names or codes
        From the annotations or a stim channel. Other cues are ignored. A BrainVision
        marker "Stimulus/S  1" can be given as "S1" or 1, and "left" takes in
        "left/run1" and "left/run2".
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
    label_of = match_classes(classes, cues, getattr(recording, "event_id", {}), path)
    cues = [(at, name) for at, name in cues if name in label_of]
    keep_eeg(recording, path)
    if isinstance(recording, mne.BaseEpochs):
        chosen = recording[[at for at, _ in cues]]
        covariances(chosen)  # names a flat trial, before the filter can disguise it
        epochs, _ = filter_and_crop(chosen, band, window, causal)
        trials, tmin = epochs.get_data(), epochs.tmin
    else:
        trials, tmin, cues = _cut(recording, cues, band, window, causal, path)
    labels = np.array([label_of[name] for _, name in cues])
    if len(set(labels)) < 2:
        raise ValueError(f"{path} has no usable trial of one class, with {window=}.")
    return labelled_epochs(trials, labels, recording.info, tmin, band)


def _cut(
    raw: Any, cues: list[Cue], band: Band, window: Window, causal: bool, path: Path
) -> tuple[Any, float, list[Cue]]:
    """Filter a continuous recording; give its usable trials, their start and cues."""
    sfreq = raw.info["sfreq"]
    start, stop = window_samples(window, sfreq, (-raw.duration, raw.duration))
    samples, good = raw.get_data(), mne.pick_types(raw.info, eeg=True)
    gaps = _inside_bad(raw)
    broken = np.argwhere(~np.isfinite(samples[good]) & ~gaps)
    if len(broken):
        channel, at = broken[0]
        raise ValueError(
            f"{path} has NaN or infinity on {raw.ch_names[good[channel]]} at "
            f"{at / sfreq:.2f} s. Mark that channel or that stretch as bad."
        )
    for row in samples:  # bridge the gaps, or the filter would spread them
        known = np.isfinite(row)
        if known.any() and not known.all():
            row[~known] = np.interp(
                np.flatnonzero(~known), np.flatnonzero(known), row[known]
            )

    def usable(first: int, last: int) -> bool:
        if first < 0 or last > raw.n_times or gaps[first:last].any():
            return False
        return bool(np.ptp(samples[good, first:last], axis=1).any())

    kept = [(at, name) for at, name in cues if usable(at + start, at + stop)]
    if 0 < len(kept) < len(cues):
        warnings.warn(
            f"{path}: left out {len(cues) - len(kept)} of {len(cues)} trials, which "
            "run past the recording, are marked bad, or are flat.",
            stacklevel=3,
        )
    filtered = band_pass(samples, band, sfreq, causal)
    trials = np.array([filtered[:, at + start : at + stop] for at, _ in kept])
    return trials, start / sfreq, kept


def _inside_bad(raw: Any) -> Any:
    """Which samples lie under an annotation that begins with "bad"."""
    inside = np.zeros(raw.n_times, dtype=bool)
    for note in raw.annotations:
        if note["description"].lower().startswith("bad"):
            span = note["onset"] - raw.first_time + np.array([0, note["duration"]])
            first, last = np.maximum(np.round(span * raw.info["sfreq"]), 0).astype(int)
            inside[first:last] = True
    return inside
