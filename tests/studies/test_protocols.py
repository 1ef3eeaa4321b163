"""The stored studies are what the code gives, and keep to their protocols."""

import numpy as np
import pytest

from bcilib import Fusion
from bcilib.cli import main
from bcilib.comparison import kind_of, methods
from bcilib.datasets import simulate
from bcilib.display import by_subject
from bcilib.studies import (
    STUDIES,
    about,
    combination,
    comparison,
    fusion,
    macma,
    paper,
    results,
    runner,
)
from bcilib.studies.protocol import PEOPLE, Recording, person


@pytest.mark.parametrize("name", STUDIES)
def test_a_slice_of_the_stored_scores_is_recomputed(name, need, capsys):
    for dataset, subjects in STUDIES[name].targets.items():
        need(dataset, *subjects)
    subject = "2" if name == "holdout" else "7"  # in both data sets, and one of the six
    assert (
        main(["reproduce", name, "--check", "--subjects", subject, "--jobs", "1"]) == 0
    )
    said = capsys.readouterr().out
    if "nothing compared" in said:
        pytest.skip(said)
    assert "scores match" in said


@pytest.mark.parametrize("name", STUDIES)
def test_stored_study_is_whole_and_current(name):
    record, scores = about(name), results(name)
    assert record["whole"] and record["protocol"] == STUDIES[name].protocol
    assert set(zip(scores.dataset, scores.subject)) == set(
        runner.targets(STUDIES[name], None)
    )
    correct = scores.accuracy * scores.n_trials
    np.testing.assert_allclose(correct, correct.round(), atol=1e-3)


def test_the_tested_subject_is_never_in_the_pool(need, monkeypatch):
    need("physionet", *PEOPLE)
    pools = []

    class Stop(Exception):
        pass

    def spy(self, X, y, groups):
        pools.append(X[:, 0, 0])
        raise Stop

    monkeypatch.setattr(Fusion, "fit", spy)
    for subject in PEOPLE:
        with pytest.raises(Stop):
            next(fusion.score("physionet", subject))
        assert (
            len(pools[-1]) == 23 * 45
            and not np.isin(person(subject).C[:, 0, 0], pools[-1]).any()
        )


def test_hegers_protocol_runs_on_four_subjects(need, tmp_path):
    need("physionet-fists-feet", 1, 4, 15, 42)
    options = ["--subjects", "1,4,15,42", "--jobs", "1", "--out", str(tmp_path)]
    assert main(["reproduce", "fusion", "--paper-protocol", *options]) == 0
    scores = results("fusion-paper", folder=tmp_path)
    assert about("fusion-paper", tmp_path)["pool"] == [1, 4] and set(
        scores.subject
    ) == {15, 42}
    assert (
        len(scores) == 2 * 4 * 8
        and (scores.n_trials + scores.n_calibration == 45).all()
    )


@pytest.mark.parametrize(
    "dataset, n_test", [("iv-2a", 60), ("iii-iva", 30), ("cho2017", 30)]
)
def test_lis_protocol_splits_each_data_set(monkeypatch, dataset, n_test):
    def sorted_by_class(subject, session=1):
        epochs, y = simulate(subject, session, n_trials=60, effect=0.6)
        return epochs.get_data()[np.argsort(y), :21], np.sort(y)

    for loader in ("bci_iv_2a", "bci_iii_iva", "cho2017"):
        monkeypatch.setattr(macma, loader, sorted_by_class)
    rows = {row.get("method"): row for row in macma.paper_study(None).score(dataset, 1)}
    assert rows["MA-CMA"]["n_trials"] == n_test and rows["MA-CMA"]["accuracy"] > 0.8


@pytest.mark.filterwarnings("ignore:.*falls back")
@pytest.mark.parametrize("name", methods())
def test_comparison_shows_no_later_trial_and_no_test_label(pair, name):
    S, y, T, truth = pair
    model = methods()[name].fit(S, y)
    spoilt = Recording(
        "", np.concatenate([T[:30], S[:10]]), np.r_[truth[:20], 1 - truth[20:]]
    )
    honest, other = (
        dict(comparison.guesses(model, target, (10, 20)))
        for target in (Recording("", T, truth), spoilt)
    )
    assert set(honest) == ({10, 20, 40} if kind_of(model) == "batch" else {10, 20})
    for n in (10, 20):
        assert np.array_equal(honest[n][:10], other[n][:10])


@pytest.mark.parametrize("name", combination.CANDIDATES["iv-2b"])
def test_causal_candidates_are_causal(pair, name):
    S, y, T, _ = pair
    candidate, source = combination.CANDIDATES["iv-2b"][name], Recording("", S, y)
    assert np.array_equal(
        candidate(source, None, T)[:15], candidate(source, None, T[:15])
    )


def test_the_held_out_candidate_is_the_best_on_odd_subjects():
    design, holdout = results("design"), results("holdout")
    assert set(design.subject % 2) == {1} and set(holdout.subject % 2) == {0}
    for dataset, chosen in combination.CHOSEN.items():
        means = by_subject(design[design.dataset == dataset]).mean()
        assert means.drop(combination.TO_BEAT[dataset]).idxmax() == chosen
        assert holdout[holdout.dataset == dataset].method.nunique() == 2


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_lis_tables_add_up_to_their_printed_means(number):
    table = paper(f"li2022-table{number}").pivot(
        index="subject", columns="method", values="percent"
    )
    if number == 4:  # the paper's own slip: this row's cells average 79.86
        assert table.pop("DACSP")["mean"] == 79.48
    np.testing.assert_allclose(table.drop("mean").mean(), table.loc["mean"], atol=0.11)
