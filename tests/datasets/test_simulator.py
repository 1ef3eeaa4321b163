from itertools import permutations

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score

from bcilib import CSPLDA, confusion_index, covariances
from bcilib.datasets import simulate


def test_is_seeded_and_labelled():
    first, again, other = (simulate(n_trials=4, random_state=k)[0] for k in (0, 0, 1))
    assert np.array_equal(first.get_data(), again.get_data())
    assert not np.array_equal(first.get_data(), other.get_data())
    assert "Simulated" in first.info["description"] and first.get_data().shape == (
        4,
        64,
        560,
    )


def test_is_about_as_hard_as_real_eeg():
    people = [(covariances(X), y) for X, y in map(simulate, range(1, 7))]
    assert 0.7 < np.mean([cross_val_score(CSPLDA(), *one) for one in people]) < 0.9
    assert (
        0.55
        < np.mean([CSPLDA().fit(*a).score(*b) for a, b in permutations(people, 2)])
        < 0.65
    )


def test_rhythm_falls_over_the_opposite_hand_area():
    epochs, y = simulate(channels=["C3", "C4"])
    variance = epochs.get_data().var(axis=2)
    c3, c4 = variance[y == "right_hand"].mean(axis=0) / variance[y == "left_hand"].mean(
        axis=0
    )
    assert c3 < 0.9 and c4 > 1.1


def test_shift_biases_a_decoder():
    model = CSPLDA(1).fit(*simulate())
    days = [simulate(session=2, shift=shift) for shift in (0, 2)]
    calm, shifted = (abs(confusion_index(y, model.predict(X))) for X, y in days)
    assert calm < 0.25 and shifted > 0.75


@pytest.mark.parametrize(
    "options",
    [
        {"band": (30, 8)},
        {"band": (8, 90)},
        {"window": (0, 9)},
        {"channels": ["X"]},
        {"n_trials": 0},
    ],
    ids=str,
)
def test_names_a_bad_argument(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        simulate(**options)
