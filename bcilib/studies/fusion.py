"""Heger et al. 2013: the four systems, and what limits the transform."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cache, partial
from pathlib import Path

import numpy as np

from bcilib.csp import csp_features
from bcilib.datasets import physionet
from bcilib.datasets.simulator import CHANNELS
from bcilib.datasets.storage import data_folder
from bcilib.fusion import (
    Fusion,
    LinearMap,
    discriminability,
    fit_map,
    fuse,
    in_microvolts,
    own_filters,
)
from bcilib.lda import fit_lda
from bcilib.linalg import Array, Mask
from bcilib.progress import progress
from bcilib.studies.protocol import (
    PEOPLE,
    Recording,
    Row,
    Study,
    person,
    pooled,
    scored,
)

SIZES = (5, 10, 15, 20, 25, 30, 35, 40)
POOL_SIZES = (1, 2, 5, 10, 16, 23)
FILTER_COUNTS = (2, 4, 6, 10, 20, 40)
SYSTEMS = ("CALIB", "POOL", "TRANS", "FUSED")

Transform = Callable[[Array, Mask], LinearMap]


def four_systems(model: Fusion, source: Recording, target: Recording) -> Iterator[Row]:
    """The paper's Figure 2: calibrate on the first trials, and test on the rest."""
    for n in SIZES:
        test = target.part(slice(n, None))
        distances = model.adapt(target.C[:n], target.y[:n]).distances(test.C)
        for system, distance in zip(SYSTEMS, [*distances.T, fuse(distances)]):
            yield scored(
                source, test, system, distance > 0, variant="paper", n_calibration=n
            )


def transforms(seed: int) -> dict[str, Transform]:
    """The full map, and the simpler ones that the paper says do worse."""
    full: Transform = partial(fit_map, n_bags=100, seed=seed)
    zero, one = np.zeros(1), np.ones(1)
    return {
        "full": full,
        "no map": lambda F, y: LinearMap(zero, zero, one),
        "shift alone": lambda F, y: LinearMap(F.mean(axis=0), zero, one),
        "scale alone": lambda F, y: LinearMap(zero, zero, full(F, y).b),
    }


class Trans:
    """TRANS with its parts exposed, so that each can be swapped."""

    def __init__(
        self, W: Array, pool: Sequence[Recording], transform: Transform
    ) -> None:
        self.W, self.transform = W, transform
        features = [self.features(one) for one in pool]
        maps = [transform(F, one.y) for F, one in zip(features, pool)]
        mapped = np.vstack([linear(F) for linear, F in zip(maps, features)])
        self.lda = fit_lda(mapped, np.concatenate([one.y for one in pool]))

    def features(self, one: Recording) -> Array:
        return csp_features(self.W, in_microvolts(one.C), "log")

    def calibrate(self, one: Recording) -> LinearMap:
        return self.transform(self.features(one), one.y)

    def guess(self, linear: LinearMap, test: Recording) -> Mask:
        return self.lda.distance(linear(self.features(test))) > 0


@cache
def _own_filters(folder: Path, subject: int) -> Array:
    return own_filters(*person(subject)[1:], n_pairs=2)


def _ranked(subjects: Sequence[int], criterion: str = "difference") -> Array:
    bank = np.vstack([_own_filters(data_folder(), subject) for subject in subjects])
    pool = [person(subject)[1:] for subject in subjects]
    return bank[np.argsort(-discriminability(bank, pool, criterion))]


def variants(
    others: list[int], source: Recording, target: Recording, seed: int
) -> Iterator[Row]:
    """TRANS with one thing changed at a time."""
    pool, ranked, maps = [person(p) for p in others], _ranked(others), transforms(seed)
    full = maps.pop("full")

    def rows(system: Trans, variant: str, **setting: int) -> Iterator[Row]:
        for n in SIZES:
            test = target.part(slice(n, None))
            guess = system.guess(system.calibrate(target.part(slice(n))), test)
            yield scored(
                source,
                test,
                "TRANS",
                guess,
                variant=variant,
                n_calibration=n,
                **setting,
            )

    for name, transform in maps.items():
        yield from rows(Trans(ranked[:10], pool, transform), name)
    yield from rows(Trans(_ranked(others, "ratio")[:10], pool, full), "ratio")
    for k in FILTER_COUNTS:
        yield from rows(Trans(ranked[:k], pool, full), "filters", n_filters=k)
    # Each target gets a different small pool: the people who follow it in the list.
    turn = sum(p < int(target.name.split()[1]) for p in others)
    for k in POOL_SIZES:
        few = sorted(np.roll(others, -turn)[:k].tolist())
        system = Trans(_ranked(few)[:10], [person(p) for p in few], full)
        yield from rows(system, "pool size", n_pool=k)
    yield from slopes(Trans(ranked[:10], pool, full), pool, source, target)


def slopes(
    system: Trans, pool: list[Recording], source: Recording, target: Recording
) -> Iterator[Row]:
    """Is it the slope's size or its sign that calibration gets wrong?"""
    usual = np.median([system.calibrate(one).b for one in pool], axis=0)
    for n in SIZES:
        test = target.part(slice(n, None))
        own = system.calibrate(target.part(slice(n)))
        level = own._replace(a=np.zeros(1))  # or a would drown the smaller slopes
        swapped = {
            "no intercept": level,
            "pool's sign": level._replace(b=np.sign(usual) * np.abs(own.b)),
            "pool's size": level._replace(b=np.sign(own.b) * np.abs(usual)),
            "pool's slope": level._replace(b=usual),
        }
        if len(set(test.y)) == 2:
            # Table I's third row: a bound that reads the test labels, not a method.
            swapped["map from test labels"] = later = system.calibrate(test)
            flipped = np.mean(np.sign(own.b) != np.sign(later.b))
            yield dict(table="slopes", n_calibration=n, flipped=float(flipped))
            # The same bound on shuffled labels shows how much of it is overfitting.
            rng = np.random.default_rng([n, int(target.name.split()[1])])
            blind = test._replace(y=rng.permutation(test.y))
            guess = system.guess(system.calibrate(blind), blind)
            variant = "map from shuffled test labels"
            yield scored(
                source, blind, "TRANS", guess, variant=variant, n_calibration=n
            )
        for variant, linear in swapped.items():
            guess = system.guess(linear, test)
            yield scored(source, test, "TRANS", guess, variant=variant, n_calibration=n)


def score(dataset: str, subject: int) -> Iterator[Row]:
    others = [other for other in PEOPLE if other != subject]
    source, groups = pooled([person(other) for other in others])
    model = Fusion(random_state=0).fit(source.C, source.y, groups)
    yield from four_systems(model, source, person(subject))
    yield from variants(others, source, person(subject), model.seed_)
    if subject == PEOPLE[0]:
        for place, w in enumerate(model.filters_, start=1):
            weights = w / w[np.abs(w).argmax()]
            yield dict(table="filters", place=place, **dict(zip(CHANNELS, weights)))


@cache
def _paper_model(folder: Path, pool: tuple[int, ...]) -> tuple[Fusion, Recording]:
    source, groups = pooled([person(one, task="fists-feet") for one in pool])
    return Fusion(random_state=0).fit(source.C, source.y, groups), source


def _paper_score(pool: tuple[int, ...], dataset: str, subject: int) -> Iterator[Row]:
    model, source = _paper_model(data_folder(), pool)
    yield from four_systems(copy(model), source, person(subject, task="fists-feet"))


def paper_study(subjects: Sequence[int] | None) -> Study:
    """The paper's split of all 109 people, or the same proportions of ``subjects``."""
    usable: list[int] = []
    dropped: list[int] = []
    for subject in progress(sorted(subjects or range(1, 110)), "Downloading", delay=0):
        epochs, _ = physionet(subject, "fists-feet", band=None)
        regular = len(epochs) == 45 and epochs.info["sfreq"] == 160
        (usable if regular else dropped).append(subject)
    if len(usable) < 2:
        raise ValueError(
            "The paper's protocol needs two people with 45 trials at 160 Hz."
        )
    n_pool = 50 if subjects is None else max(1, round(len(usable) * 50 / 105))
    pool = tuple(usable[:n_pool])
    return Study(
        "fusion-paper",
        "PhysioNet: fists against feet, 64 channels. The first people are the pool and "
        "the rest are tested; those without 45 trials at 160 Hz are dropped.",
        {"physionet-fists-feet": usable[n_pool:]},
        partial(_paper_score, pool),
        notes={"pool": list(pool), "dropped": dropped},
    )


STUDY = Study(
    "fusion",
    "PhysioNet: left against right, 8-30 Hz, 0.5-4 s, 64 channels. Each of 24 people "
    "is tested with the other 23 as the pool; the first n_calibration trials "
    "calibrate and the rest are scored. The variant 'map from test labels' is an "
    "upper bound.",
    {"physionet": PEOPLE},
    score,
    paper_study,
)
