"""Choosing a person's frequency band by particle swarm, as Satti et al. do."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bcilib.csm import ratio_features
from bcilib.csp import class_means, csp_filters
from bcilib.filtering import band_pass
from bcilib.linalg import Array, Mask
from bcilib.trials import Trials, check_number, covariances, read_labels, read_samples

LIMITS = (4.0, 40.0)  # Hz
NARROWEST = 2.0  # Hz


def band_fitness(band: Array, trials: Array, second: Mask, sfreq: float) -> float:
    """Fisher's ratio of the one CSP feature, after filtering to a band."""
    C = covariances(band_pass(trials, (band[0], band[1]), sfreq))
    f = ratio_features(csp_filters(*class_means(C, second), n_pairs=1)[0], C)
    spread = f[second].var() + f[~second].var()
    return float((f[second].mean() - f[~second].mean()) ** 2 / (spread + 1e-12))


def swarm(
    fitness: Callable[[Array], float],
    limits: tuple[float, float],
    rng: np.random.Generator,
    n_particles: int = 16,
    n_steps: int = 12,
) -> Array:
    """The fittest (low, high) that a swarm finds in ``n_particles * n_steps`` tries."""
    bands = rng.uniform(*limits, (n_particles, 2))
    speed = np.zeros_like(bands)
    best, record = bands.copy(), np.full(n_particles, -np.inf)
    for _ in range(n_steps):
        low = np.clip(bands.min(axis=1), limits[0], limits[1] - NARROWEST)
        high = np.clip(bands.max(axis=1), low + NARROWEST, limits[1])
        bands = np.column_stack([low, high])
        scores = np.array([fitness(band) for band in bands])
        better = scores > record
        best[better], record[better] = bands[better], scores[better]
        # Each particle coasts, and is pulled to its own best and to the swarm's.
        own, all_ = 1.5 * rng.random((2, n_particles, 2))
        speed = (
            0.6 * speed + own * (best - bands) + all_ * (best[record.argmax()] - bands)
        )
        bands = bands + speed
    return best[record.argmax()]


def select_band(
    X: Trials, y: ArrayLike, sfreq: float, random_state: Any = None
) -> tuple[float, float]:
    """Search 4 to 40 Hz for the band that best separates two classes.

    The search uses the labels, so give it training trials alone.

    Parameters
    ----------
    X : mne.Epochs or array of shape (n, channels, times)
        Trials that are not yet filtered to a narrow band.
    y : array of shape (n,)
        Any two labels.
    sfreq : float
        The sampling rate in Hz.
    random_state : int or None
        Seeds the swarm.

    Returns
    -------
    low, high : float
        In Hz, at least 2 Hz apart.
    """
    check_number("sfreq", sfreq, 20)
    if hasattr(X, "info") and not np.isclose(X.info["sfreq"], sfreq):
        raise ValueError(f"sfreq={sfreq}, but the epochs are at {X.info['sfreq']} Hz.")
    trials = read_samples(X)
    _, second = read_labels(y, len(trials))
    limits = LIMITS[0], min(LIMITS[1], 0.45 * sfreq)
    rng = np.random.default_rng(random_state)
    low, high = swarm(
        lambda band: band_fitness(band, trials, second, sfreq), limits, rng
    )
    return float(low), float(high)
