import numpy as np
import pytest
from scipy import stats

from bcilib import confusion_index
from bcilib.metrics import chance_interval, mean_interval


def test_confusion_index_is_a_difference_of_recalls():
    truth = list("aaaabb")
    assert confusion_index(truth, list("aaaaaa")) == 1
    assert confusion_index(truth, list("bbbbbb")) == -1
    assert confusion_index(truth, list("aaabab")) == 0.75 - 0.5
    with pytest.raises(ValueError, match="same labels"):
        confusion_index(truth, [0] * 6)


def test_chance_interval_holds_nineteen_coins_in_twenty():
    low, high = chance_interval(45)
    coins = np.random.default_rng(0).binomial(45, 0.5, 100_000) / 45
    assert (
        np.mean((low <= coins) & (coins <= high))
        > 0.95
        > np.mean((low < coins) & (coins < high))
    )


def test_interval_is_scipys():
    x = np.random.default_rng(0).normal(0.5, 1, 9)
    test = stats.ttest_1samp(x, 0)
    expected = x.mean(), *test.confidence_interval(0.99), test.pvalue
    np.testing.assert_allclose(mean_interval(x, 0.99), expected)
