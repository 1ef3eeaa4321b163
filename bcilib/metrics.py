"""Bias, chance and uncertainty: what stands beside every accuracy."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from bcilib.trials import check_number, read_labels


class Estimate(NamedTuple):
    """A mean, its confidence interval, and the two-sided p-value against zero."""

    mean: float
    low: float
    high: float
    p: float


def confusion_index(y_true: ArrayLike, y_pred: ArrayLike) -> float:
    """Recall of the first class minus recall of the second (Satti et al., eq. 3).

    Classes are in sorted order. The index is 0 for a decoder with no favourite,
    +1 if it always answers the first class, and -1 if always the second.
    """
    truth, guess = np.ravel(y_true), np.ravel(y_pred)
    classes, second = read_labels(truth, len(guess))
    strangers = set(guess.tolist()) - set(classes.tolist())
    if strangers:
        raise ValueError(
            f"y_pred holds {sorted(strangers, key=str)[:6]}, but the classes in y_true "
            f"are {classes.tolist()}. Use the same labels in both."
        )
    correct = truth == guess
    return float(correct[~second].mean() - correct[second].mean())


def chance_interval(n_trials: int, level: float = 0.95) -> tuple[float, float]:
    """The accuracies between which a coin stays with at least this probability."""
    check_number("n_trials", n_trials, 1, whole=True)
    low, high = stats.binom.interval(level, n_trials, 0.5)
    return float(low / n_trials), float(high / n_trials)


def mean_interval(values: ArrayLike, level: float = 0.95) -> Estimate:
    """Student's t interval for the mean of independent values, one a subject.

    For a paired comparison, pass each subject's difference between two methods.
    """
    x = np.asarray(values, dtype=float)
    if x.ndim != 1 or len(x) < 2 or not np.isfinite(x).all():
        raise ValueError(f"An interval needs two or more finite values, but got {x}.")
    mean, error = float(x.mean()), float(x.std(ddof=1) / np.sqrt(len(x)))
    if error == 0:
        return Estimate(mean, mean, mean, float(mean == 0))
    margin = float(stats.t.ppf((1 + level) / 2, len(x) - 1)) * error
    p = float(2 * stats.t.sf(abs(mean) / error, len(x) - 1))
    return Estimate(mean, mean - margin, mean + margin, p)
