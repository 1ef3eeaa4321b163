"""Checks for chapters 9 and 10."""

from typing import Any

import numpy as np
from scipy.signal import sosfilt

from bcilib.alignment import whiten, whitener
from bcilib.display.checks.cases import matrices, numbers
from bcilib.display.exercises import exercise, expect
from bcilib.filtering import butterworth


@exercise
def aligned_by_group(f: Any) -> None:
    C, groups = np.concatenate([matrices(3), matrices(3, 5)]), np.repeat([7, 2], 3)
    right = np.concatenate([whiten(whitener(part), part) for part in (C[:3], C[3:])])
    slips = {"Each group needs its own whitener.": whiten(whitener(C), C)}
    hint = "Apply P on both sides, and keep the trials in their order."
    expect(f(C, groups), right, hint, slips)


@exercise
def holm(f: Any) -> None:
    p = np.array([0.04, 0.001, 0.03, 0.015])
    slips = {
        "That is Bonferroni. Holm's bar eases at each step.": p < 0.05 / 4,
        "Stop at the first p-value that fails.": np.array([True, True, False, True]),
        "Nothing has been corrected.": p < 0.05,
    }
    hint = "Compare the k-th smallest (from 0) with 0.05 / (len(p) - k)."
    expect(f(p), np.array([False, True, False, True]), hint, slips)
    expect(f(p / 10), np.ones(4, dtype=bool), hint)


@exercise
def filter_in_chunks(f: Any) -> None:
    sos, x = butterworth((8, 30), 160), numbers(2, 96)
    chunks = np.split(x, 3, axis=1)
    slips = {
        "The filter restarts at every chunk. Carry its state with zi.": (
            np.hstack([sosfilt(sos, chunk) for chunk in chunks])
        )
    }
    hint = "Start from a state of zeros, of shape (sections, channels, 2)."
    expect(f(sos, chunks), sosfilt(sos, x), hint, slips)


@exercise
def bits_per_minute(f: Any) -> None:
    bits = 1 + 0.8 * np.log2(0.8) + 0.2 * np.log2(0.2)
    slips = {
        "That is bits a trial. Multiply by the trials in a minute.": bits,
        "Use logarithms to base 2.": 15 * (1 + 0.8 * np.log(0.8) + 0.2 * np.log(0.2)),
    }
    expect(
        f(0.8, 4), 15 * bits, "A trial carries 1 bit less the errors' entropy.", slips
    )
    expect(f(0.5, 4), 0, "A coin carries no information.")
