"""Cutting trials to a window, and wrapping them as labelled Epochs."""

from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from bcilib.filtering import Band, band_pass
from bcilib.linalg import Array

Window = tuple[float, float]
Labelled = tuple[mne.BaseEpochs, NDArray[Any]]

MONTAGE = "colin27_1005"


def window_samples(window: Window, sfreq: float, limits: Window) -> tuple[int, int]:
    """The first sample after the cue and the one past the last, for a window."""
    if np.shape(window) == (2,) and limits[0] <= window[0] < window[1] <= limits[1]:
        start, stop = (round(edge * sfreq) for edge in window)
        if stop - start > 1:
            return start, stop
    raise ValueError(
        f"window must be (start, end) in seconds from the cue, between {limits[0]:g} "
        f"and {limits[1]:g} and at least two samples long, but got {window}."
    )


def labelled_epochs(
    trials: Array, labels: NDArray[Any], info: mne.Info, tmin: float, band: Band
) -> Labelled:
    """Wrap filtered trials as Epochs whose events carry the class names."""
    names, codes = np.unique(labels, return_inverse=True)
    onsets = np.arange(len(trials)) * trials.shape[-1]
    events = np.column_stack([onsets, np.zeros_like(onsets), codes + 1])
    event_id = {str(name): code for code, name in enumerate(names, start=1)}
    epochs = mne.EpochsArray(
        trials, info, events, tmin, event_id, proj=False, verbose="error"
    )
    if band is not None:
        with epochs.info._unlock():  # MNE has no public way to note a filter of ours
            epochs.info["highpass"], epochs.info["lowpass"] = map(float, band)
    return epochs, labels


def filter_and_crop(
    epochs: mne.BaseEpochs, band: Band, window: Window, causal: bool = False
) -> Labelled:
    """Band-pass whole epochs, then keep the window, so that edges are cut away."""
    sfreq = epochs.info["sfreq"]
    first = round(epochs.tmin * sfreq)
    limits = first / sfreq, (first + len(epochs.times)) / sfreq
    start, stop = window_samples(window, sfreq, limits)
    trials = band_pass(epochs.get_data(verbose="error"), band, sfreq, causal)
    names = {code: name for name, code in epochs.event_id.items()}
    labels = np.array([names[code] for code in epochs.events[:, 2]])
    trials = trials[..., start - first : stop - first].copy()
    return labelled_epochs(trials, labels, epochs.info, start / sfreq, band)
