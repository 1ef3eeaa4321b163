import numpy as np
import pytest
from scipy.linalg import null_space

from bcilib import ACSP, SelfTrainingCSP
from bcilib.acsp import SIMILARITIES, divergence
from tests import plain


@pytest.mark.parametrize("similarity", SIMILARITIES)
@pytest.mark.parametrize("accumulate", [None, "class", "both"])
def test_equals_a_plain_loop(pair, similarity, accumulate):
    S, y, T, _ = pair
    ours = ACSP(2, similarity, accumulate).fit(S[:33], y[:33]).decision_function(T)
    np.testing.assert_allclose(
        ours, plain.acsp(S[:33], y[:33], T, 2, similarity, accumulate), atol=1e-7
    )


@pytest.mark.parametrize("rule", ["fixed", "kld"])
def test_weighted_rivals_equal_a_plain_loop(pair, rule):
    S, y, T, _ = pair
    ours = SelfTrainingCSP(2, rule).fit(S, y).decision_function(T)
    np.testing.assert_allclose(ours, plain.self_training(S, y, T, 2, rule), atol=1e-7)


def test_mixture_rival_equals_a_plain_loop(pair):
    S, y, T, _ = pair
    ours = SelfTrainingCSP(2, "gmm").fit(S, y).predict(T)
    assert np.array_equal(ours, plain.mixture_training(S, y, T, 2))


@pytest.mark.parametrize("similarity", SIMILARITIES)
def test_order_does_not_matter_without_accumulation(pair, similarity):
    S, y, T, _ = pair
    model, order = (
        ACSP(similarity=similarity).fit(S, y),
        np.random.default_rng(0).permutation(40),
    )
    assert np.array_equal(model.predict(T[order]), model.predict(T)[order])


def test_divergence_has_its_closed_form(pair):
    a, b = np.array([1.0, 2, 9]), np.array([4.0, 2, 1])
    assert divergence(np.diag(a), np.diag(b)) == pytest.approx(
        np.sum(a / b + b / a - 2) / 4
    )
    A, B = pair[0][:2]
    assert divergence(A, B) == pytest.approx((plain.kl(A, B) + plain.kl(B, A)) / 2)


def test_divergence_is_taken_inside_the_average_reference(pair):
    basis = null_space(np.ones((1, 10)))
    A, B = basis.T @ pair[0][:2] @ basis
    expected = (plain.kl(A, B) + plain.kl(B, A)) / 2
    assert divergence(basis @ A @ basis.T, basis @ B @ basis.T) == pytest.approx(
        expected
    )
