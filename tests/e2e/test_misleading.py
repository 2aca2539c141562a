"""Data on which a naive fit is confidently wrong: each gets the right network, or a caution."""
import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import MISLEADING, Fit, chain_edges, chain_rows, named
from results_file import read_table
from test_applications import CLASSIFICATION, PORTFOLIO, monthly_returns, run_on, two_classes

GLASSO = "--method glasso --no-penalize-diagonal"


def grid(values):
    return " --grid " + ",".join(f"{value:.12g}" for value in values)


def test_a_fine_grid_is_tried_whole(tmp_path):
    # The figures are scikit-learn's over that grid.
    options = GLASSO + " --select ebic" + grid(np.arange(1, 61) / 100)
    fit = Fit(tmp_path, MISLEADING / "fine_grid.csv", options)
    assert (fit.gamma, len(fit.edges), len(fit.table("curves"))) == (0.23, 23, 60)
    assert fit.table("curves").criterion.min() == pytest.approx(1921.25, abs=0.05)
    assert "were considered" not in fit.summary

    hasty = Fit(tmp_path, MISLEADING / "fine_grid.csv", options + " --patience 8")
    assert "of the grid's 60 gammas were considered" in hasty.summary
    assert "--patience 8 ended the search" in hasty.log


def test_the_automatic_grid_is_as_patient_however_fine_it_is(tmp_path):
    for select, span in [("ebic", 1.13 ** 8), ("cv", 1.13 ** 3)]:
        options = f"{GLASSO} --select {select} --grid-ratio 1.01 --grid-points 1000"
        fit = Fit(tmp_path, MISLEADING / "fine_grid.csv", options)
        assert fit.edges
        assert span <= fit.gamma / fit.table("curves").gamma.min() < 1.0101 * span


def test_a_study_says_when_it_cut_a_grid_short(tmp_path):
    sets = ["replications=2", "p=10", "patience=1", "method.glasso.grid=[0.3,0.1,0.01,0.001,1e-4]"]
    flags = [word for assignment in sets for word in ("--set", assignment)]
    done = run_eagl("run", "quick", *flags, "--methods", "glasso", "--out", tmp_path)
    assert "patience = 1 ended the search" in done.stdout
    assert set(read_table(tmp_path, "result_notes").code) == {"short-grid"}


def test_with_more_variables_than_rows_bic_is_not_followed_without_bound(tmp_path):
    data = chain_rows(25, 40, 1, strength=0.48)
    options = GLASSO + " --select bic"
    fit = Fit(tmp_path, data, options + grid(np.geomspace(1, 1e-3, 50)))
    assert "keeps improving as gamma approaches 0" in fit.summary
    assert fit.gamma == Fit(tmp_path, data, options + grid(np.geomspace(1, 1e-3, 50)[:20])).gamma
    assert fit.gamma > 0.1

    assert "no local minimum" in Fit(tmp_path, data, options + grid([0.01, 0.003, 0.001])).summary


def test_pairwise_bic_counts_the_rows_that_a_pair_shares(tmp_path):
    fit = Fit(tmp_path, MISLEADING / "pairwise_ebic.csv", "--missing pairwise --select ebic")
    assert not fit.edges
    assert "try --select cv" in fit.summary

    # The empty graph of GLasso with a free diagonal has the loss p, whatever the correlations.
    known = pd.read_csv(MISLEADING / "pairwise_ebic.csv").notna().to_numpy(float)
    shared = (known.T @ known)[np.triu_indices(known.shape[1], 1)].mean()
    empty = Fit(tmp_path, MISLEADING / "pairwise_ebic.csv",
                GLASSO + " --missing pairwise --select bic --grid 2,3")
    assert empty.table("curves").criterion[0] == pytest.approx(shared * known.shape[1])


def test_a_repair_of_pairwise_correlations_is_a_caution(tmp_path):
    data = named(np.repeat(np.random.default_rng(1).normal(size=(90, 1)), 3, axis=1))
    data += np.random.default_rng(2).normal(size=data.shape) * 0.4
    data.loc[60:, "x3"] *= -1
    data.loc[:29, "x3"] = data.loc[30:59, "x1"] = data.loc[60:, "x2"] = np.nan
    assert "eigenvalue -0." in Fit(tmp_path, data, "--missing pairwise").cautions["repaired"]


@pytest.mark.parametrize("options", [
    "", "--select ebic", "--method eagl-plus", "--method gridge --no-sparsify", "--method scad",
    "--correlation spearman", "--correlation polychoric", "--gamma 0"])
def test_a_pair_that_never_meets_has_no_edge(tmp_path, options):
    fit = Fit(tmp_path, MISLEADING / "nevermeet.csv", "--missing pairwise " + options)
    assert fit.edges and ("x1", "x2") not in fit.edges
    assert "'x1'" in fit.cautions["few-pairs"] and "'x2'" in fit.cautions["few-pairs"]


def test_pairs_that_never_meet_leave_the_other_edges_as_they_are(tmp_path):
    # Two forms of a questionnaire share their middle items. Zeros for the rest fit no data.
    data = chain_rows(6000, 12, 3, strength=0.5)
    data.iloc[:3000, :5] = data.iloc[3000:, 7:] = np.nan
    fit = Fit(tmp_path, data, "--missing pairwise --method glasso --gamma 0")
    assert "repaired" not in fit.cautions
    for (a, b), value in fit.edges.items():
        assert int(a[1:]) > 5 or int(b[1:]) < 8
        assert value == pytest.approx(0.5 if (a, b) in chain_edges(12) else 0, abs=0.09)


def test_a_sum_score_is_named(tmp_path):
    assert "--ignore total" in Fit(tmp_path, MISLEADING / "sumscore.csv").cautions["collinear"]
    fit = Fit(tmp_path, MISLEADING / "sumscore.csv", "--ignore total")
    assert "collinear" not in fit.cautions
    assert fit.edges["x1", "x2"] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize("n, p", [(400, 100), (60, 100)])
def test_a_nearly_exact_total_is_named_among_many_variables(tmp_path, n, p):
    data = chain_rows(n, p, 4)
    noise = np.random.default_rng(5).normal(size=n) * 0.1
    data.insert(45, "score", data.iloc[:, 40:45].sum(axis=1) + noise)
    assert "'score'" in Fit(tmp_path, data, "--gamma 1").cautions["collinear"]


def test_shares_point_to_log_ratios_which_do_not_drive_gamma_to_zero(tmp_path):
    shares = MISLEADING / "composition.csv"
    assert "--transform clr" in Fit(tmp_path, shares).cautions["compositional"]
    fit = Fit(tmp_path, shares, "--transform clr --select ebic")
    assert not fit.cautions and not fit.edges
    assert Fit(tmp_path, shares, "--transform clr").gamma > 0.05


def test_a_series_gets_blocks_unless_the_folds_were_chosen(tmp_path):
    series = MISLEADING / "fmri.csv"
    unasked, blocks, random = (Fit(tmp_path, series, options)
                               for options in ("", "--fold-by blocks", "--fold-by random"))
    assert "rows together, as with --fold-by blocks" in unasked.cautions["dependent-rows"]
    assert "use --fold-by blocks" in random.cautions["dependent-rows"]
    assert unasked.precision.equals(blocks.precision)
    assert len(blocks.edges) <= 12 and len(random.edges) > 25


def test_a_stored_fit_resumes_only_with_the_folds_that_it_used(tmp_path):
    def again(fit, file, *options, status=0):
        return run_eagl("fit", file, "--out", fit.out, *options, status=status).stderr

    series, clean = MISLEADING / "fmri.csv", MISLEADING / "chain.csv"
    assert "fold_by was random and is now blocks" in again(
        Fit(tmp_path, series, "--fold-by random"), series, status=2)
    unasked = Fit(tmp_path, series)
    again(unasked, series, "--fold-by", "blocks")
    assert "fold_by was blocks" in again(unasked, series, "--fold-by", "random", status=2)
    again(Fit(tmp_path, clean, "--fold-by random"), clean)


def test_random_folds_may_be_named_for_a_matrix_as_any_default_may(tmp_path):
    Fit(tmp_path, chain_rows(100, 4, 1).corr(), "--input covariance --n 100 --fold-by random")


def test_prices_are_dependent_rows_and_their_returns_have_no_edges(tmp_path):
    assert "log-return" in Fit(tmp_path, MISLEADING / "prices.csv").cautions["dependent-rows"]
    fit = Fit(tmp_path, MISLEADING / "prices.csv", "--transform log-return")
    assert not fit.edges and not fit.cautions


def test_a_code_for_no_answer_is_named(tmp_path):
    assert "--na 99" in Fit(tmp_path, MISLEADING / "code99.csv").cautions["missing-code"]
    fit = Fit(tmp_path, MISLEADING / "code99.csv", "--na 99")
    assert set(list(fit.edges)[:4]) == chain_edges(5)


def test_a_caution_reaches_the_summary_the_store_and_the_top_of_the_report(tmp_path):
    data = pd.read_csv(MISLEADING / "sumscore.csv").rename(columns={"total": "<b>total"})
    fit = Fit(tmp_path, data)
    text = fit.cautions["collinear"]
    assert f"[collinear] {text}" in fit.summary
    notes = fit.table("notes")
    assert list(notes[notes.code == "collinear"].iloc[0][["level", "text"]]) == ["caution", text]

    page = (fit.out / "report.html").read_text()
    assert '<div class="state warning"><p><b>Caution</b> [collinear]' in page
    assert '<div class="state">' not in page and "<b>total" not in page

    clean = Fit(tmp_path, MISLEADING / "chain.csv")
    assert not clean.cautions
    assert '<div class="state">' in (clean.out / "report.html").read_text()


@pytest.mark.parametrize("study, data, items", [
    (CLASSIFICATION, two_classes(columns=12), ["g0", "g1", "g2"]),
    (PORTFOLIO, monthly_returns(60), ["A", "B", "C"])], ids=["classification", "portfolio"])
def test_a_study_on_data_gives_its_cautions_with_its_own_keys(tmp_path, study, data, items):
    done = run_on(tmp_path, study, data.assign(total=data[items].sum(axis=1)), "replications=2")
    assert "warning: [collinear]" in done.stderr and 'ignore = ["total"]' in done.stderr
    assert "collinear" in set(read_table(tmp_path / "out", "notes").code)
    run_eagl("report", tmp_path / "out")
    assert "<b>Caution</b> [collinear]" in (tmp_path / "out" / "report.html").read_text()
