"""Jin et al. 2018: the paper's four columns, the missing fifth, and the knobs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bcilib.acsp import ACSP
from bcilib.ascsp import ASCSP
from bcilib.csp import CSPLDA
from bcilib.studies.protocol import (
    PAIRS,
    PEOPLE,
    Recording,
    Row,
    Study,
    among_the_six,
    scored,
    transfers,
)

THRESHOLDS = (0, 0.25, 0.5, 0.75, *range(1, 11))
SIZES = (5, 10, 15, 20, 30, 45)
N_SHUFFLES = 5


def selected(
    source: Recording,
    target: Recording,
    n_target: int,
    options: dict[str, Any],
    **setting: Any,
) -> Iterator[Row]:
    """ASCSP with and without the final alignment, and what it picked."""
    for method, align in (("ASCSP", False), ("ASCSP + SA", True)):
        model = ASCSP(align=align, **options).fit(source.C, source.y)
        guess = model.adapt(target.C[:n_target]).predict(target.C)
        picked = target.y[np.array(model.pairs_, dtype=int).reshape(-1, 2)]
        right = dict(
            right_1=int(np.sum(~picked[:, 0])), right_2=int(np.sum(picked[:, 1]))
        )
        yield scored(
            source, target, method, guess, **setting, pairs=len(picked), **right
        )


def unselected(
    source: Recording, target: Recording, n_target: int, n_dims: int, **setting: Any
) -> Row:
    """Alignment with no selection."""
    model = ASCSP(threshold=0, n_dims=n_dims).fit(source.C, source.y)
    guess = model.adapt(target.C[:n_target]).predict(target.C)
    return scored(source, target, "CSP + SA", guess, **setting)


def score(dataset: str, subject: int) -> Iterator[Row]:
    for source, target, _ in transfers(dataset, subject):
        whole = len(target.y)
        for name, model in (("CSP", CSPLDA()), ("ACSP", ACSP(similarity="frobenius"))):
            guess = model.fit(source.C, source.y).predict(target.C)
            yield scored(source, target, name, guess, knob="none")
        yield from selected(source, target, whole, {}, knob="none")
        yield unselected(source, target, whole, 2, knob="none")
        if not among_the_six(source, target):
            continue
        for value in THRESHOLDS:
            options = {"threshold": value}
            yield from selected(
                source, target, whole, options, knob="threshold", value=value
            )
        for value in range(1, 7):
            yield from selected(
                source, target, whole, {"n_dims": value}, knob="n_dims", value=value
            )
            yield unselected(source, target, whole, value, knob="n_dims", value=value)
        for value in SIZES:
            yield from selected(source, target, value, {}, knob="n_target", value=value)
            yield unselected(source, target, value, 2, knob="n_target", value=value)
        for seed in range(N_SHUFFLES):
            shuffled = target.part(np.random.default_rng(seed).permutation(whole))
            yield from selected(source, shuffled, whole, {}, knob="shuffle", value=seed)


STUDY = Study(
    "ascsp",
    f"{PAIRS} Among the six, one knob is turned at a time; with n_target, the method "
    "adapts on the first trials, unlabelled, and all 45 are scored. right_1 and "
    "right_2 count the picked trials that truly belong to each class.",
    {"physionet": PEOPLE},
    score,
)
