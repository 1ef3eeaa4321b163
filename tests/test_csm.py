import numpy as np
import pytest

from bcilib import CSM, CSPLDA, confusion_index, select_band
from bcilib.band import band_fitness, swarm
from bcilib.csm import shift_estimate, trend_weights
from bcilib.datasets import simulate
from bcilib.filtering import band_pass
from tests import plain


@pytest.mark.parametrize("n_pairs, window, order", [(1, 10, 0), (1, 10, 3), (3, 7, 1)])
def test_equals_a_plain_loop(pair, n_pairs, window, order):
    S, y, T, _ = pair
    W = plain.csp(*plain.means(S, y), n_pairs)
    train, F = (np.exp(plain.features(W, C))[:, :-1] for C in (S, T))
    corrected = F.copy()
    for i in range(window - 1, len(F)):
        trials = np.arange(i - window + 1, i + 1)
        trend = [np.polyval(np.polyfit(trials, f, order), i) for f in F[trials].T]
        corrected[i] += train.mean(axis=0) - trend
    lda = plain.lda(train, y)
    expected = lda.decision_function(corrected) / np.linalg.norm(lda.coef_)
    np.testing.assert_allclose(
        CSM(n_pairs, window, order).fit(S, y).decision_function(T), expected, atol=1e-7
    )


def test_removes_a_known_drift():
    options = dict(n_trials=150, channels=["C3", "Cz", "C4"], effect=0.45)
    source, (X, y) = simulate(**options), simulate(session=2, drift=2, **options)
    static = CSPLDA(1).fit(*source).predict(X)
    adaptive = CSM(window=20).fit(*source).predict(X)
    assert (
        abs(confusion_index(y, static)) > 0.5
        and abs(confusion_index(y, adaptive)) < 0.15
    )
    assert np.mean(adaptive == y) > np.mean(static == y) + 0.1


def test_leverage_of_a_line_has_its_closed_form():
    assert trend_weights(10, 1)[-1] == pytest.approx((4 * 10 - 2) / (10 * 11))


def test_shift_estimate_is_an_area():
    assert shift_estimate(np.linspace(0.5, 0.7, 101), 0.5) == pytest.approx(
        100 * 0.2 / 2
    )


def test_window_must_leave_something_of_the_trial(pair):
    with pytest.raises(ValueError, match="window must be .* at least 5"):
        CSM(window=4, order=3).fit(*pair[:2])


@pytest.fixture(scope="module")
def planted():
    """Noise, in which only 18-22 Hz differs between the classes."""
    rng, y = np.random.default_rng(0), np.arange(60) % 2 == 1
    X = rng.standard_normal((60, 3, 256))
    X[:, 0] += 2 * y[:, None] * band_pass(rng.standard_normal((60, 256)), (18, 22), 128)
    return X, y


@pytest.mark.parametrize("seed", range(3))
def test_swarm_finds_a_planted_band(planted, seed):
    low, high = select_band(*planted, 128, random_state=seed)
    assert 14 < low < 20 < high < 26


def test_swarm_nears_a_grid_with_fewer_evaluations(planted):
    tried = []

    def fitness(band):
        tried.append(band)
        return band_fitness(band, *planted, 128)

    found = band_fitness(
        swarm(fitness, (4, 40), np.random.default_rng(0)), *planted, 128
    )
    grid = [
        band_fitness((a, b), *planted, 128)
        for a in range(4, 39)
        for b in range(a + 2, 41)
    ]
    assert found > 0.95 * max(grid) and len(tried) < len(grid) / 3


def test_band_search_refuses_what_it_cannot_use(pair, days):
    with pytest.raises(ValueError, match="no frequencies"):
        select_band(*pair[:2], 160)
    with pytest.raises(ValueError, match="160.0 Hz"):
        select_band(*days[0], 250)
