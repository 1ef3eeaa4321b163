import numpy as np
import pytest

from bcilib import CSM, CSPLDA, Fusion, compare


def test_scores_the_trials_after_calibration(days):
    source, (X, y) = days
    scores = compare(source, (X, y)).set_index("method")
    assert len(scores) == 10 and set(scores.n_trials) == {30}
    assert scores.accuracy["CSP"] == CSPLDA().fit(*source).score(X[10:], y[10:])
    assert scores.accuracy["CSM"] == np.mean((CSM().fit(*source).predict(X) == y)[10:])
    fused = Fusion(random_state=0).fit(*source).adapt(X[:10], y[:10])
    assert scores.accuracy["FUSED"] == fused.score(X[10:], y[10:])


def test_calibration_labels_reach_the_calibrated_methods_alone(pair):
    S, y, T, truth = pair
    honest = compare((S, y), (T, truth))
    lied_to = compare((S, y), (T, np.r_[1 - truth[:10], truth[10:]]))
    assert list(honest.accuracy != lied_to.accuracy) == list(
        honest.kind == "calibrated"
    )


def test_lowers_the_pairs_to_the_rank(pair):
    S, y, T, truth = pair
    three = np.ix_(range(40), [3, 5, 7], [3, 5, 7])
    scores = compare((S[three], y), (T[three], truth), n_calibration=0)
    assert scores.accuracy[0] == CSPLDA(1).fit(S[three], y).score(T[three], truth)
    assert "calibrated" not in set(scores.kind)


def test_says_what_is_wrong_with_the_calibration(pair):
    S, y, T, truth = pair
    with pytest.raises(ValueError, match="fewer calibration"):
        compare((S, y), (T, truth), 40)
    order = np.argsort(truth)
    with pytest.warns(UserWarning, match="left out"):
        assert len(compare((S, y), (T[order], truth[order]))) == 8
