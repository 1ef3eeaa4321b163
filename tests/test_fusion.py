import numpy as np
import pytest

from bcilib import CSPLDA, FeatureTransform, Fusion
from bcilib.fusion import discriminability, fit_map
from tests import plain

both = pytest.mark.parametrize("cls", [FeatureTransform, Fusion])


def test_map_sends_class_means_toward_plus_and_minus_one():
    rng, y = np.random.default_rng(0), np.arange(200) % 2 == 1
    F = 50 + np.outer(y, [3, -3, 0.5]) + rng.normal(0, [0.1, 0.1, 1], (200, 3))
    linear = fit_map(F, y, 100, 0)
    np.testing.assert_allclose(linear(F)[~y].mean(axis=0)[:2], 1, atol=0.02)
    np.testing.assert_allclose(linear(F)[y].mean(axis=0)[:2], -1, atol=0.02)
    slopes = [np.polyfit(f, np.where(y, -1, 1), 1)[0] for f in F.T]
    np.testing.assert_allclose(linear.b, slopes, atol=0.02)


def test_criteria_are_the_printed_ratio_and_the_difference(pair):
    S, y, T, truth = pair
    W, pool = plain.csp(*plain.means(S, y), 2), [(S, y == 1), (T, truth == 1)]
    logs = np.array(
        [
            [
                [np.log([w @ c @ w * 1e12 for c in C[s == k]]).mean() for w in W]
                for k in (0, 1)
            ]
            for C, s in pool
        ]
    )
    np.testing.assert_allclose(
        discriminability(W, pool, "ratio"), np.abs(logs[:, 0] / logs[:, 1] - 1).mean(0)
    )
    np.testing.assert_allclose(
        discriminability(W, pool, "difference"), np.abs(logs[:, 0] - logs[:, 1]).mean(0)
    )


def test_each_group_has_its_own_filters_and_map(pair):
    S, y, T, truth = pair
    groups = np.repeat(["a", "b"], 20)
    model = FeatureTransform(random_state=0).fit(S, y, groups).adapt(T[:10], truth[:10])
    assert model.filters_.shape == (8, 10)
    louder = S * np.where(groups == "a", 25, 1)[:, None, None]
    other = (
        FeatureTransform(random_state=0)
        .fit(louder, y, groups)
        .adapt(T[:10], truth[:10])
    )
    np.testing.assert_allclose(
        other.decision_function(T), model.decision_function(T), atol=1e-6
    )
    with pytest.raises(
        ValueError, match="Group 1 has only one class|Group 0 has only one"
    ):
        model.fit(S, y, groups=y)


def test_fusion_sums_three_signed_squares(pair):
    S, y, T, truth = pair
    known = T[:10], truth[:10]
    systems = [
        CSPLDA(2, "cv", "log").fit(*known),
        CSPLDA(2, "cv", "log").fit(S, y),
        FeatureTransform(random_state=0).fit(S, y).adapt(*known),
    ]
    votes = [d * abs(d) for d in (system.decision_function(T) for system in systems)]
    fused = Fusion(random_state=0).fit(S, y).adapt(*known)
    np.testing.assert_allclose(fused.decision_function(T), sum(votes))


@both
@pytest.mark.parametrize("n_second", [1, 2])
def test_five_calibration_trials_work(cls, pair, n_second):
    S, y, T, truth = pair
    five = [
        *np.flatnonzero(truth)[:n_second],
        *np.flatnonzero(1 - truth)[: 5 - n_second],
    ]
    assert (
        cls(random_state=0).fit(S, y).adapt(T[five], truth[five]).score(T, truth) > 0.6
    )


@both
def test_calibration_must_come_first_and_hold_both_classes(cls, pair):
    S, y, T, truth = pair
    model = cls().fit(S, y)
    with pytest.raises(ValueError, match="adapt"):
        model.predict(T)
    with pytest.raises(ValueError, match="Two classes are needed"):
        model.adapt(T[truth == 0], truth[truth == 0])
    with pytest.raises(ValueError, match="same two labels"):
        model.adapt(T, truth + 1)


@both
def test_adapting_twice_is_adapting_once_on_the_second_set(cls, pair):
    S, y, T, truth = pair
    model = cls().fit(S, y)
    once = model.adapt(T[10:20], truth[10:20]).decision_function(T)
    twice = model.adapt(T[:10], truth[:10]).adapt(T[10:20], truth[10:20])
    assert np.array_equal(twice.decision_function(T), once)


def test_warns_if_the_unit_changes_after_calibration(pair):
    S, y, T, truth = pair
    with pytest.warns(UserWarning, match="another unit"):
        FeatureTransform().fit(S, y).adapt(T, truth).predict(1e12 * T)
