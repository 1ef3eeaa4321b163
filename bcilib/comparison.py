"""Every method from one recording to another."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bcilib.acsp import ACSP
from bcilib.alignment import EuclideanAlignment
from bcilib.ascsp import ASCSP
from bcilib.csm import CSM
from bcilib.csp import CSPLDA
from bcilib.decoder import BatchDecoder, CalibratedDecoder, Decoder, OnlineDecoder
from bcilib.fusion import FeatureTransform, Fusion
from bcilib.linalg import Array, rank, unit_trace
from bcilib.macma import MACMA
from bcilib.metrics import chance_interval, confusion_index
from bcilib.progress import progress
from bcilib.selftraining import SelfTrainingCSP
from bcilib.trials import Trials, check_number, read_labels, read_trials


def most_pairs(*sets: Array) -> int:
    """Three filter pairs, or as many as the rank of every set of trials allows."""
    return max(1, min(3, *(rank(unit_trace(C).mean(axis=0)) // 2 for C in sets)))


def methods(n_pairs: int = 3) -> dict[str, Decoder]:
    """The book's methods at their papers' settings, with at most this many pairs."""
    three, two = min(3, n_pairs), min(2, n_pairs)
    return {
        "CSP": CSPLDA(three),
        "CSM": CSM(),
        "ACSP": ACSP(three),
        "Self-training": SelfTrainingCSP(three),
        "ASCSP + SA": ASCSP(three),
        "MA": MACMA(three, stage="ma"),
        "MA-CMA": MACMA(three),
        "Euclidean alignment": EuclideanAlignment(CSPLDA(three)),
        "TRANS": FeatureTransform(two, random_state=0),
        "FUSED": Fusion(two, random_state=0),
    }


def kind_of(model: Any) -> str:
    """How a model meets the target: static, online, batch or calibrated."""
    kinds = {
        OnlineDecoder: "online",
        BatchDecoder: "batch",
        CalibratedDecoder: "calibrated",
    }
    return next(
        (name for cls, name in kinds.items() if isinstance(model, cls)), "static"
    )


def compare(
    source: tuple[Trials, ArrayLike],
    target: tuple[Trials, ArrayLike],
    n_calibration: int = 10,
) -> pd.DataFrame:
    """Train every method on the source, and score it on the same target trials.

    Filter pairs are lowered to what the rank allows. Batch methods see the whole
    target, without labels, before they answer; online methods replay it in order.

    Parameters
    ----------
    source, target : (X, y)
        Trials in recorded order, and their labels.
    n_calibration : int
        The target's first labels go to the calibrated methods alone, and every method
        is scored on the trials after them. With 0, calibrated methods are left out.

    Returns
    -------
    pandas.DataFrame
        A row a method: ``method``, ``kind``, ``accuracy``, ``n_trials``, the 95%
        range of a coin as ``chance_low`` and ``chance_high``, and ``confusion_index``.
    """
    for name, pair in (("source", source), ("target", target)):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f"{name} must be a pair (X, y), as the loaders return.")
    check_number("n_calibration", n_calibration, 0, whole=True)
    S, channels = read_trials(source[0])
    T, _ = read_trials(target[0], channels)
    classes, second = read_labels(source[1], len(S))
    _, truth = read_labels(target[1], len(T), classes)
    known, scored = truth[:n_calibration], truth[n_calibration:]
    if len(set(scored)) < 2:
        raise ValueError(
            f"The target has {len(T)} trials, and both classes must be left to score "
            f"after the first {n_calibration}. Use fewer calibration trials."
        )
    if len(set(known)) == 1:
        warnings.warn(
            f"The target's first {n_calibration} trials are of one class, so TRANS and "
            "FUSED are left out. Use more calibration trials.",
            stacklevel=2,
        )
    low, high = chance_interval(len(scored))
    rows = []
    for name, model in progress(methods(most_pairs(S, T)).items(), "Comparing"):
        if kind_of(model) == "calibrated" and len(set(known)) < 2:
            continue
        model.fit(S, second)
        if kind_of(model) == "calibrated":
            model.adapt(T[:n_calibration], known)
        guess = model.predict(T)[n_calibration:]
        rows.append(
            dict(
                method=name,
                kind=kind_of(model),
                accuracy=np.mean(guess == scored),
                n_trials=len(scored),
                chance_low=low,
                chance_high=high,
                confusion_index=confusion_index(scored, guess),
            )
        )
    return pd.DataFrame(rows)
