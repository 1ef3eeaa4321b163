"""Every method on the same trials: another day, another person, and a pool."""

from collections.abc import Iterator
from typing import Any

from bcilib.comparison import kind_of, methods
from bcilib.csp import CSPLDA
from bcilib.linalg import Mask
from bcilib.metrics import confusion_index
from bcilib.studies.protocol import (
    GRAZ,
    PEOPLE,
    Recording,
    Row,
    Study,
    person,
    pooled,
    scored,
    transfers,
)
from bcilib.studies.riemann import Recentring

SIZES = {"iv-2b": (5, 10, 20, 40), "physionet": (5, 10, 20)}


def guesses(
    model: Any, target: Recording, sizes: tuple[int, ...]
) -> Iterator[tuple[int, Mask]]:
    """A model's labels for the test trials, for each number of trials seen first."""
    start, kind = max(sizes), kind_of(model)
    test = target.C[start:]
    forgets = kind == "static" or getattr(model, "accumulate", True) is None
    unchanged = model.predict(test) if forgets else None
    for n in sizes:
        before = target.part(slice(start - n, start))
        if unchanged is not None:
            yield n, unchanged
        elif kind == "online":
            yield n, model.predict(target.C[start - n :])[n:]
        elif kind == "batch":
            yield n, model.adapt(before.C).predict(test)
        elif len(set(before.y)) == 2:
            yield n, model.adapt(before.C, before.y).predict(test)
    if kind == "batch":
        yield len(target.y), model.adapt(target.C).predict(test)


def head_to_head(
    situation: str,
    source: Recording,
    target: Recording,
    n_pairs: int,
    sizes: tuple[int, ...],
    groups: Any = None,
) -> Iterator[Row]:
    start = max(sizes)
    test = target.part(slice(start, None))
    found: dict[str, dict[int, Mask]] = {}
    for name, model in (
        methods(n_pairs) | {"Riemannian recentring": Recentring()}
    ).items():
        found[name] = dict(
            guesses(model.fit(source.C, source.y, groups), target, sizes)
        )
    found["CALIB"] = {}
    for n in sizes:
        before = target.part(slice(start - n, start))
        if len(set(before.y)) == 2:
            own = CSPLDA(min(2, n_pairs), "cv", "log").fit(before.C, before.y)
            found["CALIB"][n] = own.predict(test.C)
    for name, by_size in found.items():
        # Calibration trials of one class leave a method with plain CSP's answers.
        for n, guess in (found["CSP"] | by_size).items():
            index = round(confusion_index(test.y, guess), 2)
            yield scored(
                source, test, name, guess, situation=situation, n_target=n, index=index
            )


def score(dataset: str, subject: int) -> Iterator[Row]:
    sizes = SIZES[dataset]
    for source, target, n_pairs in transfers(dataset, subject):
        situation = "day" if dataset == "iv-2b" else "person"
        yield from head_to_head(situation, source, target, n_pairs, sizes)
    if dataset == "physionet":
        source, groups = pooled([person(other) for other in PEOPLE if other != subject])
        yield from head_to_head("pool", source, person(subject), 3, sizes, groups)


STUDY = Study(
    "comparison",
    "8-30 Hz. day: IV 2b, session 1 to each of 2-5, scored after trial 40. person: "
    "every ordered pair of 24 PhysioNet people on 21 channels, scored after trial 20. "
    "pool: each of them against the other 23 on 64 channels, scored after trial 20. A "
    "method first sees the n_target trials just before the scored ones, with labels "
    "only if it is calibrated (with one class among them it answers as plain CSP). "
    "Where n_target is the whole recording, a batch method has seen the scored trials "
    "without labels, and is not causal.",
    {"iv-2b": GRAZ, "physionet": PEOPLE},
    score,
)
