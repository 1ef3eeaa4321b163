"""Checks for chapters 1 to 3."""

from typing import Any

import numpy as np
from scipy import stats

from bcilib.csp import csp_patterns, variances
from bcilib.display.checks.cases import LABELS, matrices, numbers
from bcilib.display.exercises import exercise, expect
from bcilib.linalg import power
from bcilib.metrics import confusion_index, mean_interval


@exercise
def percent_change(f: Any) -> None:
    rest = numbers(200)
    slips = {
        "That is the change in amplitude. Compare variances.": -50,
        "That is a fraction. Give it in percent.": -0.75,
        "The sign is wrong: a fall is negative.": 75,
        "Divide by the variance at rest, not during imagery.": -300,
    }
    hint = "Subtract the variance at rest, then divide by it."
    expect(f(rest, rest / 2), -75, hint, slips)
    expect(f(rest, 2 * rest + 5), 300, "A variance ignores the signal's mean.")


@exercise
def filtered_variances(f: Any) -> None:
    W, C = numbers(2, 4), matrices(5)
    slips = {
        "Keep only the diagonal of each W C Wᵀ.": W @ C @ W.T,
        "Put the trials in rows.": variances(W, C).T,
        "That ignores how the channels covary.": np.einsum("ncc->nc", C) @ W.T**2,
    }
    expect(f(W, C), variances(W, C), "Entry (n, j) is W[j] @ C[n] @ W[j].", slips)


@exercise
def whitening_matrix(f: Any) -> None:
    C = matrices(1)[0]
    slips = {
        "That is the inverse. P is applied twice, so take a root.": power(C, -1),
        "That is the root of C. Invert it.": power(C, 0.5),
    }
    hint = "Turn into the eigenvectors, scale by 1/√eigenvalue, and turn back."
    expect(f(C), power(C, -0.5), hint, slips)


@exercise
def patterns_of(f: Any) -> None:
    W, C = numbers(2, 4), matrices(1)[0]
    slips = {
        "These filters' outputs are correlated: undo W C Wᵀ.": W @ C,
        "The pseudo-inverse ignores the data. Use C.": np.linalg.pinv(W).T,
    }
    expect(f(W, C), csp_patterns(W, C), "np.linalg.solve(A, B) is A⁻¹ B.", slips)


@exercise
def index_of(f: Any) -> None:
    guess = np.arange(20) % 5 == 0
    right, index = guess == LABELS, confusion_index(LABELS, guess)
    counts = right[~LABELS].sum() - right[LABELS].sum()
    slips = {
        "The sign is wrong: False is class 1.": -index,
        "Divide each class's count by that class's trials.": counts / 20,
    }
    expect(f(LABELS, guess), index, "Take each class's accuracy on its own.", slips)


@exercise
def paired_interval(f: Any) -> None:
    old = numbers(9)
    new = old + 0.1 * numbers(9, seed=1)
    mean, low, high, _ = mean_interval(new - old)
    ends, t = np.array([-1, 1]), stats.t.ppf(0.975, 8)
    error = stats.sem(new - old)
    slips = {
        "With nine subjects, use Student's t and not 1.96.": mean + ends * 1.96 * error,
        "Divide by K - 1 in the standard deviation (ddof=1).": (
            mean + ends * t * np.std(new - old) / 3
        ),
    }
    hint = "Subtract first, then take the standard error of the differences."
    expect(f(new, old), (low, high), hint, slips)
