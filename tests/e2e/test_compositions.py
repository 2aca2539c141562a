"""Shares, percentages, counts and log-ratios of amounts whose network is known."""
import numpy as np
import pytest
from conftest import run_eagl
from fits import Fit, chain_edges, chain_rows, named

CLR = "--transform clr "


def shares_of(logs):
    return np.exp(logs).div(np.exp(logs).sum(axis=1), axis=0)


def counts_of(logs, seed):
    """Taxa of unequal abundance, at depths that vary tenfold. About 5% of the counts are 0."""
    rng = np.random.default_rng(seed)
    shares = shares_of(logs + 1.2 * rng.normal(size=logs.shape[1])).to_numpy()
    return named(np.array([rng.multinomial(int(10 ** rng.uniform(3, 4)), row) for row in shares]))


def significant(fit):
    tests = fit.csv("tests").query("q <= 0.05")
    return set(zip(tests["from"], tests["to"]))


def distance_from_chain(fit, p):
    found = fit.edges
    return np.linalg.norm([found.get(pair, 0) - 0.4 * (pair in chain_edges(p))
                           for pair in set(found) | chain_edges(p)])


def check_chain(fit, p, most_other=0.1):
    edges = fit.edges
    assert min(edges.get(pair, 0) for pair in chain_edges(p)) > 0.15
    assert all(abs(edges[pair]) < most_other for pair in set(edges) - chain_edges(p))


SHARES = shares_of(chain_rows(600, 10, 1))


@pytest.mark.parametrize("options", [
    "", "--select ebic", "--gamma 0.1", "--scale none", "--scale correlation",
    "--alpha auto", "--method eagl-plus", "--method scad", "--method adaptive", "--method t-gen",
    "--correlation spearman", "--method glasso --no-penalize-diagonal --select ebic"])
def test_every_sparse_method_and_selector_finds_the_chain_behind_shares(tmp_path, options):
    fit = Fit(tmp_path, SHARES, CLR + options)
    assert not fit.cautions
    check_chain(fit, 10, most_other=0.15)


def test_stars_keeps_the_stable_edges_of_shares(tmp_path):
    # Of ten variables a chain is so many pairs that StARS stops as soon as its edges enter.
    edges = Fit(tmp_path, shares_of(chain_rows(600, 40, 1)), CLR + "--select stars").edges
    assert set(list(edges)[:39]) == chain_edges(40)


def test_the_significant_pairs_of_shares_are_refitted_without_shrinking(tmp_path):
    edges = Fit(tmp_path, SHARES, CLR + "--method fdr").edges
    assert [edges[pair] for pair in chain_edges(10)] == pytest.approx([0.4] * 9, abs=0.12)


@pytest.mark.parametrize("method", ["eagl", "gridge --no-sparsify", "ledoit-wolf"])
def test_independent_parts_have_no_edge_of_any_size(tmp_path, method):
    logs = named(np.random.default_rng(2).normal(size=(3000, 10)) * np.linspace(0.6, 1.5, 10))
    fit = Fit(tmp_path, shares_of(logs), f"{CLR} --method {method}")
    assert all(abs(value) < 0.1 for value in fit.edges.values())
    assert ("is not sparse" in fit.log) == (method != "eagl")


def test_resamples_of_shares_keep_the_true_edges(tmp_path):
    table = Fit(tmp_path, SHARES, CLR + "--gamma 0.1 --bootstrap 20").csv("bootstrap")
    assert set(zip(*table.query("lower > 0.1")[["from", "to"]].T.values)) == chain_edges(10)


@pytest.mark.parametrize("missing", ["pairwise", "em"])
def test_gaps_in_parts_of_unequal_size_add_no_edges(tmp_path, missing):
    rng = np.random.default_rng(3)
    amounts = np.exp(0.3 * chain_rows(800, 16, 3) + 4 * rng.normal(size=16))
    amounts = amounts.mask(rng.random(amounts.shape) < 0.05)
    fit = Fit(tmp_path, amounts, f"{CLR} --select ebic --missing {missing}")
    assert not fit.cautions
    check_chain(fit, 16)
    assert len(significant(fit) ^ chain_edges(16)) <= 3


@pytest.mark.parametrize("options", ["", CLR])
def test_centred_log_ratios_are_fitted_as_their_exponentials_are(tmp_path, options):
    logs = chain_rows(150, 10, 4)
    centred = logs.sub(logs.mean(axis=1), axis=0).round(4)
    fit = Fit(tmp_path, centred, options + "--gamma 0.2")
    assert "adds up to 0" in fit.log + fit.summary and not fit.cautions
    expected = Fit(tmp_path, np.exp(centred), CLR + "--gamma 0.2")
    assert fit.precision.to_numpy() == pytest.approx(expected.precision.to_numpy(), abs=1e-3)
    assert significant(fit) == significant(expected)


def test_centred_log_ratios_beside_another_variable_are_to_be_fitted_alone(tmp_path):
    centred = np.log(SHARES).sub(np.log(SHARES).mean(axis=1), axis=0)
    data = centred.assign(weight=np.random.default_rng(5).normal(70, 10, len(centred)))
    cautions = Fit(tmp_path, data, "--gamma 0.5").cautions
    assert list(cautions) == ["compositional"] and "alone" in cautions["compositional"]
    check_chain(Fit(tmp_path, data, CLR + "--columns x*"), 10, most_other=0.15)


LOGS = chain_rows(400, 25, 6)
COUNTS = counts_of(LOGS, 6)


@pytest.mark.parametrize("data, code", [
    (shares_of(LOGS), "compositional"),
    ((100 * shares_of(LOGS)).round(1), "compositional"),
    (COUNTS.div(COUNTS.sum(axis=1), axis=0), "compositional"),
    (COUNTS, "counts")], ids=["shares", "percentages", "shares of counts", "counts"])
def test_the_advice_on_compositions_gives_a_truer_network_and_tests(tmp_path, data, code):
    raw = Fit(tmp_path, data, "--select ebic")
    assert CLR.strip() in raw.cautions[code]
    advised = Fit(tmp_path, data, CLR + "--select ebic")
    assert distance_from_chain(advised, 25) < 0.75 * distance_from_chain(raw, 25)
    found = significant(advised)
    assert len(found & chain_edges(25)) >= 20 and len(found - chain_edges(25)) <= 5


def test_parts_that_are_often_zero_are_named(tmp_path):
    counts = COUNTS.iloc[:, :8].clip(lower=1).assign(rare=[0, 1, 0, 3] * 100)
    assert "have 0 for 'rare'." in Fit(tmp_path, counts, CLR + "--gamma 0.5").log


def test_few_parts_and_dense_graphs_are_warned_of(tmp_path):
    few = Fit(tmp_path, shares_of(chain_rows(300, 4, 7)), CLR + "--gamma 0.1")
    assert "only 4 parts" in few.log and few.csv("tests").q.isna().all()
    dense = Fit(tmp_path, shares_of(chain_rows(2000, 6, 7, strength=0.3)), CLR + "--gamma 0.1")
    assert "only if most pairs have no edge" in dense.log + dense.summary


def test_a_store_of_log_ratios_fitted_as_ordinary_variables_is_not_resumed(tmp_path):
    # Three such columns are not recognised unasked, and whole numbers are centred without rounding.
    data = (10 * chain_rows(100, 2, 8)).round()
    data["x3"] = -data.sum(axis=1)
    old = Fit(tmp_path, data, "--gamma 0.3")
    refusal = run_eagl("fit", old.out.with_suffix(".csv"), "--out", old.out, "--gamma", "0.3",
                       *CLR.split(), status=2).stderr
    assert "the estimator for compositions was unset" in refusal and "data was" not in refusal
    run_eagl("report", old.out)
