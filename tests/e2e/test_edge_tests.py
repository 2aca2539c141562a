"""A fit's edge tests and its files for the nodes, checked with NumPy and SciPy."""
import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import MISLEADING, Fit, chain_edges, chain_rows, named
from results_file import read_table
from scipy import stats


def pairs_of(tests):
    return list(zip(tests["from"], tests["to"]))


def exact_tests(data, covariates=0):
    """The partial correlation, p and q of each pair, given all the other columns."""
    precision = np.linalg.inv(data.cov())
    partial = -precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))
    rows, columns = np.triu_indices(data.shape[1] - covariates, 1)
    r, freedom = partial[rows, columns], len(data) - data.shape[1]
    p = 2 * stats.t.sf(abs(r) * np.sqrt(freedom / (1 - r ** 2)), freedom)
    order = np.argsort(-p)
    q = np.empty_like(p)
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return pd.DataFrame({"partial_correlation": r, "p": p, "q": q},
                        index=zip(data.columns[rows], data.columns[columns]))


def test_the_edges_of_a_chain_are_significant_and_the_summary_leads_with_that(tmp_path):
    fit = Fit(tmp_path, MISLEADING / "chain.csv")
    tests = fit.csv("tests")
    assert list(tests) == "from to partial_correlation lower upper p q selected".split()
    assert set(pairs_of(tests[:9])) == chain_edges(10) and tests.q[8] < 0.001
    assert set(pairs_of(tests[tests.selected == 1])) == set(fit.edges)
    significant = (exact_tests(pd.read_csv(MISLEADING / "chain.csv")).q <= 0.05).sum()
    lead = f"28 edges, of which {significant} are significant at a 5% false discovery rate"
    assert fit.summary.startswith(lead) and lead in (fit.out / "report.html").read_text()


@pytest.mark.parametrize("options, covariates", [("", 0), ("--adjust x9,x10", 2)])
def test_with_many_rows_the_tests_are_exact(tmp_path, options, covariates):
    data = chain_rows(500, 10, 1, strength=0.15)
    fit = Fit(tmp_path, data, options + " --gamma 0.3 --fdr 0.2")
    tests, expected = fit.csv("tests"), exact_tests(data, covariates)
    assert set(pairs_of(tests)) == set(fit.edges) | set(expected.index[expected.q <= 0.2])
    assert set(tests.selected) == {0, 1}
    assert tests[list(expected)].to_numpy() == pytest.approx(
        expected.loc[pairs_of(tests)].to_numpy(), rel=1e-6)
    assert fit.table("tests/index").test[0] == "exact"


@pytest.mark.parametrize("file, options, reason", [
    ("fmri.csv", "", "[dependent-rows]"), ("sumscore.csv", "", "[collinear]"),
    ("nevermeet.csv", "--missing pairwise", "--missing pairwise"),
    ("chain.csv", "--correlation kendall", "--correlation"),
    ("chain.csv", "--fold-by blocks", "--fold-by")])
def test_where_the_assumptions_fail_there_is_no_q_and_a_reason(tmp_path, file, options, reason):
    fit = Fit(tmp_path, MISLEADING / file, options)
    assert len(fit.csv("tests")) == len(fit.edges) > 0 and fit.csv("tests").q.isna().all()
    assert reason in fit.summary.split("have no tests")[1] and "significant" not in fit.summary
    assert "have no tests" in (fit.out / "report.html").read_text()
    assert reason in Fit(tmp_path, MISLEADING / file, options + " --method fdr", status=2).log


def test_tests_change_no_estimate_and_run_unasked_only_up_to_1000_variables(tmp_path):
    without = Fit(tmp_path, MISLEADING / "chain.csv", "--no-tests")
    assert not (without.out / "tests.csv").exists()
    assert without.precision.equals(Fit(tmp_path, MISLEADING / "chain.csv").precision)

    wide = named(np.random.default_rng(1).normal(size=(40, 1001)).round(3))
    assert "only if you give --fdr 0.05" in Fit(tmp_path, wide, "--gamma 1.5").summary
    assert "false discovery rate" in Fit(tmp_path, wide, "--gamma 1.5 --fdr 0.05").summary


def test_the_method_fdr_is_the_likelihood_s_maximum_on_the_significant_edges(tmp_path):
    data = chain_rows(500, 10, 2, strength=0.15)
    fit = Fit(tmp_path, data, "--method fdr --fdr 0.1 --tol 1e-9")
    expected = exact_tests(data)
    assert set(fit.edges) == set(expected.index[expected.q <= 0.1])
    support = fit.precision.to_numpy() != 0
    assert np.linalg.inv(fit.precision)[support] == pytest.approx(
        data.cov(ddof=0).to_numpy()[support], abs=1e-8)
    assert fit.table("results").kkt[0] <= 1e-9

    run_eagl("run", "quick", "--set", "method=[{type='fdr'}]", "--set", "n=400", "--models", "1",
             "--out", tmp_path / "study")
    results = read_table(tmp_path / "study", "results")
    assert results.recall.mean() > 0.99 and results.precision.mean() > 0.9


def test_the_files_of_nodes_and_partial_correlations_follow_from_the_estimate(tmp_path):
    fit = Fit(tmp_path, MISLEADING / "chain.csv")
    roots = np.sqrt(np.diag(fit.precision))
    edges = np.eye(10) - fit.precision / np.outer(roots, roots)
    assert fit.csv("partial_correlations", index_col=0).to_numpy() == pytest.approx(
        (edges + np.eye(10)).to_numpy())
    nodes = fit.csv("nodes", index_col="name")
    assert list(nodes.strength) == pytest.approx(list(edges.abs().sum()))


def test_a_users_table_with_the_name_of_a_newer_result_is_kept(tmp_path):
    (tmp_path / "nodes.csv").write_text("name,group\nx1,first\nx2,second\n")
    for options in [["--groups", tmp_path / "nodes.csv"], ["--no-tests", "--overwrite"]]:
        done = run_eagl("fit", MISLEADING / "chain.csv", "--out", tmp_path, *options)
        assert "nodes.csv is not from a fit" in done.stderr
        assert (tmp_path / "nodes.csv").read_text().startswith("name,group")
    assert not (tmp_path / "tests.csv").exists()


def test_groups_are_remembered_from_a_file_that_r_wrote(tmp_path):
    groups = tmp_path / "groups.csv"
    groups.write_text('"","item","scale"\n"1","x1","Warmth"\n"2","x2","Order"\n')
    fit = Fit(tmp_path, MISLEADING / "chain.csv", f"--groups {groups}")
    groups.unlink()
    assert list(fit.table("variables").group[:3]) == ["Warmth", "Order", ""]
    run_eagl("fit", MISLEADING / "chain.csv", "--out", fit.out, "--bootstrap", 2)
    assert "Warmth" in run_eagl("export", fit.out, "--figure", "network").stdout
