import mne
import numpy as np
import pytest
from pyriemann.spatialfilters import CSP as RiemannCSP
from scipy.linalg import eigh
from sklearn.model_selection import cross_val_score

from bcilib import CSP, CSPLDA, covariances
from bcilib.csp import LOADINGS
from bcilib.datasets import physionet, simulate
from bcilib.linalg import power, rank, unit_trace
from tests import plain


def cosines(A, B):
    return (
        np.abs(np.sum(A * B, axis=1))
        / np.linalg.norm(A, axis=1)
        / np.linalg.norm(B, axis=1)
    )


def test_covariances_are_numpys(days):
    X = days[0][0].get_data() + 0.01
    np.testing.assert_allclose(covariances(X), [np.cov(x) for x in X], atol=1e-20)
    square = X[:, :, :10]  # trials, although as long as they are wide
    np.testing.assert_allclose(
        covariances(square), [np.cov(x) for x in square], atol=1e-20
    )


def test_rank_and_power_survive_a_loud_channel(pair):
    gains = np.r_[1e4, np.ones(9)]
    C = pair[0][0] * np.outer(gains, gains)
    assert rank(C) == 10
    P = power(C, -0.5)
    np.testing.assert_allclose(P @ C @ P, np.eye(10), atol=1e-4)


@pytest.mark.parametrize("subject", [1, 2, 3])
@pytest.mark.parametrize("loading", [0, 0.01])
def test_recovers_the_true_patterns(subject, loading):
    epochs, y, truth = simulate(subject, return_truth=True)
    csp = CSP(1, loading).fit(epochs, y)
    assert cosines(csp.patterns_, truth).min() > 0.97
    np.testing.assert_allclose(csp.filters_ @ csp.patterns_.T, np.eye(2), atol=1e-8)


def test_agrees_with_mne_and_pyriemann_on_real_trials(need):
    need("physionet", 7)
    epochs, y = physionet(7)
    # Their conventions: full rank, and no scaling of trials, so we scale them first.
    X = epochs.get_data()[:, :21]
    X = X - X.mean(axis=2, keepdims=True)
    X /= np.linalg.norm(X, axis=(1, 2), keepdims=True)
    ours = CSP(3).fit(X, y)
    with mne.use_log_level("error"):
        theirs = mne.decoding.CSP(6, cov_est="epoch", component_order="alternate").fit(
            X, y
        )
    order = [0, 2, 4, 5, 3, 1]
    assert cosines(ours.filters_, theirs.filters_[order]).min() > 1 - 1e-6
    assert cosines(ours.patterns_, theirs.patterns_[order]).min() > 1 - 1e-6
    riemann = RiemannCSP(21, metric="euclid").fit(covariances(X), y).filters_
    for w in ours.filters_:
        assert cosines(np.tile(w, (21, 1)), riemann).max() > 1 - 1e-6


def test_loading_adds_a_multiple_of_the_mean_eigenvalue(pair):
    S, y, _, _ = pair
    A, B = (
        M + 0.3 * np.linalg.eigvalsh(M).mean() * np.eye(10) for M in plain.means(S, y)
    )
    np.testing.assert_allclose(
        CSP(5, 0.3).fit(S, y).eigenvalues_, eigh(A, A + B)[0][::-1]
    )


def test_flat_channel_never_becomes_a_filter(pair):
    S, y, _, _ = pair
    padded = np.pad(S, ((0, 0), (0, 1), (0, 1)))
    np.testing.assert_allclose(
        CSP(5, 1.0).fit_transform(padded, y), CSP(5, 1.0).fit_transform(S, y)
    )


def test_features_are_variances_of_filtered_samples(days):
    epochs, y = days[0]
    csp = CSP(2, features="log").fit(epochs, y)
    v = np.var(csp.filters_ @ epochs.get_data(), axis=2, ddof=1)
    shares = v / v.sum(axis=1, keepdims=True)
    for kind, expected in (
        ("log", np.log(v)),
        ("ratio", shares),
        ("log-ratio", np.log(shares)),
    ):
        np.testing.assert_allclose(
            csp.set_params(features=kind).transform(epochs), expected
        )


def test_decision_is_scikit_learns_distance_with_equal_priors(pair):
    S, y, T, _ = pair
    S, y = S[:33], y[:33]  # classes of unequal size
    expected = [
        plain.decide(plain.means(S, y), 3, S, y, trial) for trial in unit_trace(T)
    ]
    np.testing.assert_allclose(
        CSPLDA().fit(S, y).decision_function(T), expected, atol=1e-8
    )


def test_cross_validated_loading_is_the_best_of_the_grid(pair):
    S, y, _, _ = pair
    scores = {g: cross_val_score(CSPLDA(3, g), S, y).mean().round(9) for g in LOADINGS}
    assert len(set(scores.values())) > 1
    assert CSPLDA(3, "cv").fit(S, y).loading_ == max(
        scores, key=lambda g: (scores[g], g)
    )


def test_one_trial_of_each_class_is_enough(pair):
    S, y, _, _ = pair
    two = [np.argmin(y), np.argmax(y)]
    assert CSPLDA(2, "cv").fit(S[two], y[two]).score(S[two], y[two]) == 1


def test_a_refused_fit_keeps_the_filters_and_their_channels(days):
    epochs, y = days[0]
    csp = CSP().fit(epochs, y)
    before = csp.transform(epochs)
    with pytest.raises(ValueError, match="rank 10. Use n_pairs=5"):
        csp.set_params(n_pairs=6).fit(epochs.copy().pick(epochs.ch_names[::-1]), y)
    assert np.array_equal(csp.transform(epochs), before)
