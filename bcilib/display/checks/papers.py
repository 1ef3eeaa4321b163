"""Checks for chapters 4 to 8."""

from typing import Any

import numpy as np

from bcilib.acsp import divergence, move_mean
from bcilib.ascsp import principal_axes, subspace_alignment
from bcilib.csm import trend_weights
from bcilib.display.checks.cases import LABELS, matrices, numbers
from bcilib.display.exercises import exercise, expect
from bcilib.fusion import fuse
from bcilib.macma import align_covariance, align_mean


@exercise
def last_leverage(f: Any) -> None:
    for window, order in ((10, 3), (20, 1)):
        slips = {
            "A polynomial of order h has h + 1 columns.": trend_weights(
                window, order - 1
            )[-1],
            "That is the mean leverage. Take the last trial's.": (order + 1) / window,
        }
        hint = "Take the bottom right entry of the hat matrix."
        expect(f(window, order), trend_weights(window, order)[-1], hint, slips)


@exercise
def corrected_by_past(f: Any) -> None:
    x = numbers(12)
    means = np.convolve(x, np.ones(4) / 4, "valid")
    right = np.r_[x[:4], x[4:] - means[:-1] + 0.5]
    slips = {
        "The window must stop before the current trial.": np.r_[
            x[:4], x[4:] - means[1:] + 0.5
        ],
        "Add mu0 back.": np.r_[x[:4], x[4:] - means[:-1]],
    }
    hint = "Average the uncorrected f[i - window : i], and write into a copy."
    expect(f(x, 0.5, 4), right, hint, slips)


@exercise
def slope_of(f: Any) -> None:
    x, t = numbers(20), np.where(LABELS, -1, 1)
    slope = np.polyfit(x, t, 1)[0]
    slips = {
        "The sign is wrong: False goes to +1.": -slope,
        "np.cov divides by n - 1 and var by n. Use the same.": slope * 20 / 19,
        "Centre the feature first.": x @ t / (x @ x),
    }
    hint = "It is the covariance of feature and goal, over the feature's variance."
    expect(f(x, LABELS), slope, hint, slips)


@exercise
def fused_vote(f: Any) -> None:
    d = numbers(8, 3) - 1
    slips = {
        "Squaring has lost each vote's sign.": np.sum(d**2, axis=1),
        "Weight each vote by its squared distance.": d.sum(axis=1),
    }
    expect(f(d), fuse(d), "Sum sign(d) * d**2 over the systems.", slips)


@exercise
def symmetric_kld(f: Any) -> None:
    A, B = matrices(2)
    right = divergence(A, B)
    slips = {
        "That is the sum of the two directions. Take their mean.": 2 * right,
        "Subtract half the number of channels.": right + 2,
    }
    expect(f(A, B), right, "You need the traces of both B⁻¹A and A⁻¹B.", slips)


@exercise
def source_factor(f: Any) -> None:
    phis, left = np.array([0.3, 0.6, 0.5, 0.2]), np.ones(1)
    for k, phi in enumerate(phis):
        left = move_mean(left, 10 + k, np.zeros(1), phi)
    slips = {
        "The count grows by one at each trial.": (10 / 11) ** 4,
        "The count grows by one, not by the weight.": 10 / (10 + phis.sum()),
    }
    hint = "Multiply n / (n + 1) for n = n_source, n_source + 1, and so on."
    expect(f(10, phis), left[0], hint, slips)


@exercise
def aligned_source(f: Any) -> None:
    S, T = numbers(30, 4), numbers(20, 4, seed=1)
    Us, Ut = principal_axes(S, 2), principal_axes(T, 2)
    slips = {
        "Centre each domain on its own mean.": S @ Us @ Us.T @ Ut @ Ut.T,
        "Project onto the source's axes first.": (S - S.mean(axis=0)) @ Ut @ Ut.T,
    }
    hint = "Take the k axes of most variance, from the centred features."
    expect(f(S, T, 2), subspace_alignment(S, T, 2)[0] @ Ut.T, hint, slips)


@exercise
def best_partner(f: Any) -> None:
    gaps, spreads = np.array([7.0, 2, 5, 6, 3]), np.array([9.0, 1, 2, 8, 4])
    slips = {
        "That partner's gap is over the threshold.": 0,
        "Among those that pass, take the greatest spread.": 1,
        "That counts among the passed ones. Index the whole list.": 2,
        "A gap equal to the threshold is rejected.": 3,
    }
    expect(f(gaps, spreads, 6), 4, "Mask the rejected, then take argmax.", slips)
    expect(f(gaps, spreads, 1), -1, "Return -1 when no partner passes.")


@exercise
def matched(f: Any) -> None:
    S, T = numbers(30, 3), 2 * numbers(20, 3, seed=1)
    turned = align_covariance(S, T)
    slips = {
        "The covariance is right. Now place the mean.": turned,
        "That is equation 16 as printed. Centre S before turning it.": (
            turned - S.mean(axis=0) + T.mean(axis=0)
        ),
    }
    hint = "D is T's root times S's inverse root; rows are multiplied by D.T."
    expect(f(S, T), align_mean(turned, T), hint, slips)


@exercise
def shift_for_share(f: Any) -> None:
    S, shift = numbers(20, 2), np.array([3.0, -1.0])
    means = np.array([S[~LABELS].mean(axis=0), S[LABELS].mean(axis=0)])
    T = means[[0] + [1] * 9] + shift
    slips = {
        "That is plain MA. Weight the source's class means.": T.mean(0) - S.mean(0),
        "The share is that of class 2, where y is True.": T.mean(0)
        - [0.9, 0.1] @ means,
    }
    hint = "What mean would the source have, with the target's share?"
    expect(f(S, LABELS, T, 0.9), shift, hint, slips)
