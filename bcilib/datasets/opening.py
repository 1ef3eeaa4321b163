"""Opening a user's file whole, and telling its EEG channels from the rest."""

import io
import re
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import mne

from bcilib.datasets.preprocessing import MONTAGE

# What MNE says, while carrying on, about a file that was cut short.
CUT_SHORT = "does not match the file size|Invalid tag with only|outside data range"

# EDF and its kin call every channel EEG. A trigger taken for EEG would leak the labels.
TRIGGER = re.compile(r"^(sti(?![a-z])|stim|trig|status|mark|event)", re.I)
NOT_EEG = re.compile(r"eog|ecg|ekg|emg|^(acc|gyr|resp|gsr)", re.I)
DECORATION = re.compile(r"^eeg[ :_-]*|[ .]+$|-(ref|le|avg|[am][12])$")


def open_file(path: Path) -> Any:
    """Raw or Epochs, loaded whole; anything less is a one-line error."""
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist.")
    if path.is_file() and path.stat().st_size == 0:
        raise ValueError(f"{path} is empty.")
    with (
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("warning"),
        redirect_stdout(io.StringIO()),
    ):
        warnings.simplefilter("always")
        try:
            recording = _read(path)
        except Exception as error:  # each of MNE's readers fails in its own way
            raise ValueError(
                f"{path} cannot be read as EEG: it is damaged, cut short, or not of a "
                f"format that MNE knows ({_brief(error) or type(error).__name__})."
            ) from error
    for message in (str(warning.message) for warning in caught):
        if re.search(CUT_SHORT, message) and not _length_left_open(path):
            raise ValueError(
                f"{path} seems cut short ({_brief(message)}). Copy it again."
            )
    return recording


def keep_eeg(recording: Any, path: Path) -> None:
    """Keep the EEG channels, with standard names and positions where they have them."""
    picks = [name for name in _called_eeg(recording) if not NOT_EEG.search(name)]
    if not set(picks) - set(recording.info["bads"]):
        raise ValueError(f"{path} has no good EEG channel in {recording.ch_names[:9]}.")
    recording.pick(picks)
    montage = mne.channels.make_standard_montage(MONTAGE)
    standard = {name.casefold(): name for name in montage.ch_names}
    tidy = [standard.get(DECORATION.sub("", name.casefold()), name) for name in picks]
    if len(set(tidy)) == len(tidy):
        recording.rename_channels(dict(zip(picks, tidy)), verbose="error")
    odd = [name for name in tidy if name.casefold() not in standard]
    if 0 < len(odd) < len(tidy) / 2:
        warnings.warn(
            f"{path}: using {', '.join(odd)} as EEG, though not standard electrodes. "
            "Drop any that is not EEG.",
            stacklevel=3,
        )
    if recording.get_montage() is None:
        recording.set_montage(montage, on_missing="ignore", verbose="error")


def _read(path: Path) -> Any:
    name = path.name.lower()
    if name.endswith((".fif", ".fif.gz")) and mne.what(path) == "epochs":
        return mne.read_epochs(path)
    try:
        raw = mne.io.read_raw(path, preload=True)
    except TypeError:
        if name.endswith(".set"):  # EEGLAB uses one ending for both kinds
            return mne.read_epochs_eeglab(path)
        raise
    triggers = [channel for channel in _called_eeg(raw) if TRIGGER.match(channel)]
    if not triggers:
        return raw
    # Codes that were read as microvolts are whole numbers again.
    raw.apply_function(lambda x: (x * (1e6 if x.max() < 0.5 else 1)).round(), triggers)
    return raw.set_channel_types(dict.fromkeys(triggers, "stim"))


def _called_eeg(recording: Any) -> list[str]:
    kinds = zip(recording.ch_names, recording.get_channel_types())
    return [name for name, kind in kinds if kind == "eeg"]


def _length_left_open(path: Path) -> bool:
    """Whether an EDF's header says -1 records, as it does while being recorded."""
    if path.suffix.lower() not in (".edf", ".bdf"):
        return False
    with path.open("rb") as file:
        return file.read(244)[236:].strip() == b"-1"


def _brief(message: object) -> str:
    return " ".join(str(message).split())[:160]
