"""Finding a recording's cues, and those that the user means."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

Cue = tuple[int, str]  # a sample of the data (for Epochs, a trial), and the cue's name

SAME_CUE = 0.05  # seconds within which an annotation and a pulse are one cue


def find_cues(recording: Any) -> list[Cue]:
    """Every cue in time order, from annotations and from stim channels."""
    if isinstance(recording, mne.BaseEpochs):
        names = {code: name for name, code in recording.event_id.items()}
        return [(i, names[code]) for i, code in enumerate(recording.events[:, 2])]
    notes, sfreq = recording.annotations, recording.info["sfreq"]
    onsets = (notes.onset - recording.first_time) * sfreq
    found = [(round(at), str(name)) for at, name in zip(onsets, notes.description)]
    for index in mne.pick_types(recording.info, stim=True):
        found += _pulses(recording, recording.ch_names[index])
    cues: list[Cue] = []
    latest: dict[str, int] = {}
    for at, name in sorted(found):
        if name not in latest or at - latest[name] > SAME_CUE * sfreq:
            cues.append((at, name))
            latest[name] = at
    return cues


def match_classes(
    classes: Sequence[Any], cues: list[Cue], codes: dict[str, int], path: Path
) -> dict[str, Any]:
    """The class of each cue name that is meant: exactly, by a tag, or by its code."""
    counts = Counter(name for _, name in cues)
    label_of: dict[str, Any] = {}
    for label in classes:
        wanted = str(label).replace(" ", "")
        loosely = [
            name
            for name in counts
            if {wanted, f"S{wanted}"} & {*name.replace(" ", "").split("/")}
            or wanted == str(codes.get(name))
        ]
        found = [str(label)] if str(label) in counts else loosely
        if not found or set(found) & set(label_of):
            listed = ", ".join(f"{name!r} ({n})" for name, n in counts.most_common(20))
            raise ValueError(
                f"{path} has no {'separate ' * bool(found)}cue called {str(label)!r}. "
                f"Its cues are: {listed or 'none, in annotations or a stim channel'}."
            )
        label_of |= dict.fromkeys(found, label)
    return label_of


def _pulses(raw: Any, channel: str) -> list[Cue]:
    mask = None
    if channel == "Status":  # BioSemi: flags above 16 bits; unused lines may idle high
        always_on = np.bitwise_and.reduce(raw.get_data([channel])[0].astype(int))
        mask = 0xFFFF & ~(int(always_on) & 0xFF00)
    options = dict(consecutive=True, shortest_event=1, initial_event=True, mask=mask)
    events = mne.find_events(raw, channel, **options, verbose="error")
    return [(int(at) - raw.first_samp, str(code)) for at, _, code in events]
