"""`--missing em` and `--subject`, from a table to its network."""
import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import INVERSE, Fit, chain_edges, chain_rows

SUBJECTS = 40


def diary(seed=1):
    """A chain within subjects of 4 to 11 rows, under levels that a common factor moves."""
    random = np.random.default_rng(seed)
    person = random.permutation(np.repeat(np.arange(SUBJECTS), 4 + np.arange(SUBJECTS) % 8))
    levels = random.normal(size=(SUBJECTS, 1)) * [1, -1, 1, -1, 1]
    return (chain_rows(len(person), 5, seed) + levels[person]).assign(person=person)


def with_gaps(data, share=0.1):
    gaps = np.random.default_rng(2).random(data.shape) < share
    return data.mask(gaps & data.columns.str.startswith("x"))


def refusal(tmp_path, data, options):
    data.to_csv(tmp_path / "refused.csv", index=False)
    return run_eagl("fit", tmp_path / "refused.csv", *options.split(), "--out", tmp_path / "no",
                    status=2).stderr


def test_the_advised_em_corrects_gaps_that_depend_on_another_column(tmp_path):
    whole = chain_rows(2000, 3, 3)
    data = whole.assign(x2=whole.x2.mask(whole.x1 > 0.1))
    dropped = Fit(tmp_path, data, INVERSE)
    pairs = Fit(tmp_path, data, INVERSE + " --missing pairwise")
    assert "--missing em or --missing pairwise keeps them" in dropped.log
    assert "--missing em is more accurate" in pairs.log

    em = Fit(tmp_path, data, INVERSE + " --missing em")
    errors = [np.abs(fit.fitted_correlations() - whole.corr().to_numpy()).max()
              for fit in (em, dropped, pairs)]
    assert 3 * errors[0] < min(errors[1:])
    assert "significant" in em.summary


def test_em_is_not_advised_where_it_would_be_refused(tmp_path):
    wide = with_gaps(chain_rows(20, 25, 4))
    assert "--missing em" not in refusal(tmp_path, wide, "")
    assert "20 rows and 25 variables; try --missing pairwise" in refusal(
        tmp_path, wide, "--missing em")

    long = with_gaps(chain_rows(300, 5, 4), 0.3)
    assert "--missing em" not in refusal(tmp_path, long, "--correlation kendall")
    assert "use --missing pairwise" in refusal(tmp_path, long, "--correlation kendall --missing em")


def test_a_total_beside_its_parts_is_named_and_can_be_left_out(tmp_path):
    data = chain_rows(200, 4, 5)
    data = with_gaps(data.assign(xsum=data.x1 + data.x2))
    assert "try --ignore xsum" in refusal(tmp_path, data, "--missing em")
    assert chain_edges(4) <= set(Fit(tmp_path, data, "--missing em --ignore xsum").edges)


def test_a_resample_without_an_em_estimate_fails_with_its_cause(tmp_path):
    fit = Fit(tmp_path, with_gaps(chain_rows(60, 8, 6)), "--missing em --stability 20",
              status=1)
    assert all("too few different rows" in reason for reason in fit.table("failures").reason)
    assert 0 < len(fit.table("failures")) < 20


def test_the_correlations_within_subjects_are_the_pooled_ones(tmp_path):
    data = diary()
    centred = data.drop(columns="person") - data.groupby("person").transform("mean")
    strays = data[:3].assign(person=[100, 101, np.nan])
    table = pd.concat([data, strays]).assign(age=lambda rows: 20 + rows.person)
    fit = Fit(tmp_path, table, INVERSE + " --subject person")
    assert fit.fitted_correlations() == pytest.approx(centred.corr().to_numpy(), abs=1e-6)
    assert f"{len(data)} rows, 5 variables, fitted within {SUBJECTS} subjects" in fit.summary
    assert "constant within every subject: 'age'" in fit.log
    assert "left out 2 of 42 subjects" in fit.log


def test_changes_do_not_cross_subjects(tmp_path):
    data = diary().assign(site=lambda rows: rows.person % 10)
    changes = data.drop(columns="site").groupby("person").diff().assign(person=data.person).dropna()
    fit = Fit(tmp_path, data, INVERSE + " --subject person --fold-by site --transform difference")
    assert fit.fitted_correlations() == pytest.approx(
        Fit(tmp_path, changes, INVERSE + " --subject person").fitted_correlations(), abs=1e-6)


@pytest.mark.parametrize("options", [
    "--missing em", "--missing em --select ebic --bootstrap 3",
    "--missing em --method eagl-plus --adjust day", "--missing em --method gridge --no-sparsify",
    "--missing pairwise --stability 10", "--missing pairwise --correlation kendall",
    "--missing pairwise --correlation polychoric --adjust day"])
def test_the_chain_within_subjects_is_found_and_tested(tmp_path, options):
    data = diary(7)
    if "polychoric" in options:
        data = (0.7 * data).round().clip(-2, 2).assign(person=data.person)
    data = with_gaps(data).assign(day=data.groupby("person").cumcount() % 3)
    fit = Fit(tmp_path, data, options + " --subject person --columns x*")
    assert set(list(fit.edges)[:4]) == chain_edges(5)
    assert "significant" in fit.summary
    assert "failed" not in fit.summary


def test_stars_finds_a_chain_within_subjects_with_em(tmp_path):
    person = np.arange(600) % 100
    levels = np.random.default_rng(9).normal(size=(100, 1))
    data = with_gaps((chain_rows(600, 15, 9) + levels[person]).assign(person=person))
    options = "--missing em --subject person --select stars --no-tests"
    edges = set(Fit(tmp_path, data, options).edges)
    assert len(edges & chain_edges(15)) >= 12
    assert len(edges - chain_edges(15)) <= 10


@pytest.mark.parametrize("person, options, said", [
    (np.arange(60), "", "there are no repeated measures"),
    (np.arange(60) % 3, "", "3 subjects, too few for 5 folds; try --folds 3"),
    (np.arange(60) % 7, "--fold-by site", "rows 1 and 8 have the same 'person'"),
    (np.zeros(60), "", "--fold-by blocks")])
def test_subjects_that_cannot_work_are_refused(tmp_path, person, options, said):
    data = chain_rows(60, 3, 8).assign(person=person, site=np.arange(60) % 6)
    assert said in refusal(tmp_path, data, options + " --subject person --columns x*")


@pytest.mark.parametrize("first, second", [
    ("--missing pairwise", "--missing em"), ("--missing em", "--missing em --subject person")])
def test_a_stored_fit_is_not_taken_for_one_with_other_options(tmp_path, first, second):
    with_gaps(diary()).to_csv(tmp_path / "data.csv", index=False)
    command = ["fit", tmp_path / "data.csv", "--columns", "x*", "--out", tmp_path / "out"]
    run_eagl(*command, *first.split())
    assert "different study" in run_eagl(*command, *second.split(), status=2).stderr
