"""A fit's edge tests and its files for the nodes, checked with NumPy and SciPy."""
import re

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
    assert list(tests) == """from to partial_correlation lower upper p q selected
        penalised_partial_correlation""".split()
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


def significant_pairs(fit):
    tests = fit.csv("tests")
    return set(pairs_of(tests[tests.q <= 0.05]))


def with_one_gap(data):
    return data.mask((data == data.x1[0]))


@pytest.mark.parametrize("change, options, groups", [
    (with_one_gap, "--missing pairwise", "50 random subsets of the rows"),
    (with_one_gap, "--missing em", "50 random subsets of the rows"),
    (np.exp, "--correlation kendall", "50 random subsets of the rows"),
    (np.round, "--correlation polychoric --ordinal x*", "50 random subsets of the rows"),
    (lambda data: data.mask(data == data.x1[0], 40), "", "50 random subsets of the rows"),
    (lambda data: data, "--fold-by blocks", "50 blocks of about 12 consecutive rows"),
    (lambda data: data.assign(id=data.index // 20), "--subject id", "30 values of 'id'")])
def test_rows_that_do_not_suit_the_exact_test_get_the_jackknife(tmp_path, change, options, groups):
    data = change(chain_rows(600, 8, 3))
    fit = Fit(tmp_path, data, options + " --fdr 0.001")
    tests = fit.csv("tests")
    assert set(pairs_of(tests[tests.q <= 0.001])) | {("x1", "x2")} == chain_edges(8)
    assert fit.table("tests/index").test[0] == "jackknife"
    assert re.search("^tests .*jackknife", fit.summary, re.MULTILINE)
    assert f"a jackknife, which leaves out each of {groups}" in fit.summary
    assert "a jackknife, which leaves out" in (fit.out / "report.html").read_text()


def test_on_gaussian_rows_the_three_tests_agree(tmp_path):
    data = chain_rows(1000, 10, 4, strength=0.2)
    expected = exact_tests(data).partial_correlation[sorted(chain_edges(10))]
    for test, stored in [("exact", "exact"), ("neighbours", "approximate"), ("jackknife",) * 2]:
        fit = Fit(tmp_path, data, f"--test {test}")
        assert fit.table("tests/index").test[0] == stored
        tests = fit.csv("tests", index_col=["from", "to"]).loc[expected.index]
        assert list(tests.partial_correlation) == pytest.approx(list(expected), abs=0.02)
        widths = np.arctanh(tests.upper) - np.arctanh(tests.lower)
        assert widths.mean() == pytest.approx(2 * 1.96 / np.sqrt(1000), rel=0.12)


def test_the_method_fdr_takes_the_jackknife_s_edges(tmp_path):
    fit = Fit(tmp_path, np.exp(chain_rows(400, 8, 5)), "--method fdr --correlation spearman")
    assert chain_edges(8) <= set(fit.edges) == significant_pairs(fit)


def few_subjects():
    data = chain_rows(300, 6, 6)
    return data.add(data.index // 60, axis=0).assign(id=data.index // 60)


@pytest.mark.parametrize("data, options, reason, remedy", [
    (few_subjects(), "--subject id", "only 5 values of 'id'", r"--adjust id with --factor id"),
    (chain_rows(300, 6, 7).cumsum(), "", "autocorrelation is so strong", "--transform difference"),
    (np.exp(chain_rows(300, 12, 8)).apply(lambda row: row / row.sum(), axis=1), "",
     "the data are compositional", "--transform clr")])
def test_where_no_test_is_valid_the_note_says_what_gives_one(tmp_path, data, options, reason,
                                                             remedy):
    fit = Fit(tmp_path, data, options)
    assert len(fit.csv("tests")) == len(fit.edges) > 0 and fit.csv("tests").q.isna().all()
    note = fit.summary.split("edges could not be tested")[1]
    assert reason in note and remedy in note and "are significant at" not in fit.summary
    assert "edges could not be tested" in (fit.out / "report.html").read_text()
    assert reason in Fit(tmp_path, data, options + " --method fdr", status=2).log

    found = significant_pairs(Fit(tmp_path, data, remedy.replace(" with", "")))
    truth = chain_edges(len(data.filter(like="x").columns))
    assert truth <= found and len(found - truth) <= 2


def test_a_pair_that_is_never_seen_together_costs_only_the_tests_that_need_it(tmp_path):
    data = chain_rows(800, 12, 9)
    data.loc[:399, "x1"] = data.loc[400:, "x12"] = np.nan
    fit = Fit(tmp_path, data, "--missing pairwise --fdr 0.99")
    assert "there is no test for" in fit.summary
    assert ("x1", "x12") not in pairs_of(fit.csv("tests"))
    assert chain_edges(12) <= significant_pairs(fit)


def test_leaving_out_the_variable_that_the_note_names_gives_every_pair_a_test(tmp_path):
    data = chain_rows(300, 6, 9)
    data.loc[8:, "x6"] = np.nan
    note = Fit(tmp_path, data, "--missing pairwise").summary.split("there is no test for")[1]
    (name,) = re.findall(r"'(\w+)' is in \d+ of the untested pairs", note)
    assert name == "x6" and "--ignore" in note
    assert "no test" not in Fit(tmp_path, data, f"--missing pairwise --ignore {name}").summary


def test_pairwise_tests_allow_for_gaps_that_depend_on_other_values(tmp_path):
    data = chain_rows(4000, 6, 10)
    data.loc[data.x2 > 0, "x3"] = np.nan
    fit = Fit(tmp_path, data, "--missing pairwise")
    tests = fit.csv("tests", index_col=["from", "to"]).loc[sorted(chain_edges(6))]
    assert list(tests.partial_correlation) == pytest.approx([0.4] * 5, abs=0.06)
    assert "correct the estimate too, use --missing em" in fit.summary
    errors = [abs(Fit(tmp_path, data, f"--gamma 0 --missing {missing}").edges["x2", "x3"] - 0.4)
              for missing in ["pairwise", "em"]]
    assert errors[1] < errors[0] / 2


def test_covariates_that_break_ties_give_no_false_discoveries(tmp_path):
    random = np.random.default_rng(11)
    data = named(random.poisson(0.4, (1500, 8))).assign(age=random.normal(size=1500))
    fit = Fit(tmp_path, data, "--adjust age --gamma 0.1 --correlation spearman")
    assert "use --transform nonparanormal in place of --correlation" in fit.summary
    assert len(fit.edges) > 20 and not significant_pairs(fit)
    advised = Fit(tmp_path, data, "--adjust age --gamma 0.1 --transform nonparanormal")
    assert len(advised.edges) < 5


@pytest.mark.parametrize("options, message", [
    ("--test exact --correlation spearman", "not Pearson's; use --test auto"),
    ("--test jackknife --no-tests", "turns the tests off")])
def test_a_test_that_cannot_be_made_is_refused(tmp_path, options, message):
    assert message in Fit(tmp_path, MISLEADING / "chain.csv", options, status=2).log


def test_an_exact_test_of_a_series_is_made_on_request_with_a_warning(tmp_path):
    fit = Fit(tmp_path, MISLEADING / "fmri.csv", "--test exact")
    assert "may find many false edges; --test auto" in fit.summary
    assert significant_pairs(fit) > significant_pairs(Fit(tmp_path, MISLEADING / "fmri.csv"))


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
