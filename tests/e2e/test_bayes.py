"""The method bayes: its files, its diagnostics, the data that it takes, and its layouts."""
import os
import re
import signal

import networkx
import numpy as np
import pandas as pd
import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, saved_paths, started,
                     wait_for)
from conftest import run_eagl
from fits import Fit, chain_edges, chain_rows, named
from results_file import read_table
from simulations import pairs, partial_correlations, sample

BAYES = "--method bayes"


def chain_precision(p, strength=0.4):
    return np.eye(p) - strength * (np.eye(p, k=1) + np.eye(p, k=-1))


def kll(estimate, truth):
    ratio = np.linalg.solve(truth, np.asarray(estimate))
    return np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(truth)


def mean_on_chain(fit, p):
    posterior = fit.csv("posterior")
    on_chain = [pair in chain_edges(p) for pair in zip(posterior["from"], posterior["to"])]
    return posterior.partial_correlation[on_chain].mean()


def mistakes(fit, p):
    return len(set(fit.edges) ^ chain_edges(p))


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    return Fit(tmp_path_factory.mktemp("chain"), chain_rows(90, 30, 1, 0.35), f"{BAYES} --fdr 0.1")


def test_the_graph_is_the_largest_set_of_likely_pairs_within_the_rate(chain):
    posterior = chain.csv("posterior")
    assert list(posterior) == ["from", "to", "probability", "partial_correlation", "lower", "upper",
                               "selected"]
    assert len(posterior) == 30 * 29 / 2 and posterior.probability.is_monotonic_decreasing
    allowed = [least for least in set(posterior.probability) if least >= 0.5
               and posterior.probability[posterior.probability >= least].mean() >= 0.9]
    assert list(posterior.selected) == list(posterior.probability >= min(allowed))

    selected = posterior[posterior.selected == 1]
    assert set(chain.edges) == set(zip(selected["from"], selected["to"]))
    assert mistakes(chain, 30) <= 6
    assert (selected.lower < selected.partial_correlation).all()
    assert (selected.partial_correlation < selected.upper).all()
    assert posterior.lower.isna().equals(posterior.selected == 0)


def test_the_estimate_is_dense_and_every_other_output_uses_the_graph(chain):
    assert np.count_nonzero(chain.precision) > 800 and min(np.linalg.eigvalsh(chain.precision)) > 0
    count = len(chain.edges)
    assert chain.table("results").edges[0] == count == chain.csv("nodes").degree.sum() / 2
    assert chain.summary.startswith(f"{count} edges at a 10% false discovery rate")
    run_eagl("export", chain.out, "--out", chain.out / "graph.graphml")
    assert networkx.read_graphml(chain.out / "graph.graphml").number_of_edges() == count

    report = (chain.out / "report.html").read_text()
    assert report.count("data-edge=\"") == count
    assert "How probable each edge is" in report and "probability of at least 0.95" in report
    assert "not confidence intervals" in report and "not confidence intervals" in chain.summary
    assert not (chain.out / "tests.csv").exists()


def test_the_summary_gives_the_worst_of_the_diagnostics(chain):
    table = chain.csv("diagnostics")
    assert set(zip(table["from"], table["to"])) == set(chain.edges)
    assert f"R-hat is at most {table.rhat.max():.2f}" in chain.summary
    assert f"effective sample size is at least {table.ess.min():.0f}" in chain.summary
    assert "disagree on no pair" in chain.summary and "poor-mixing" not in chain.summary


def test_where_every_pair_has_a_tiny_edge_those_of_unknown_sign_are_not_selected(tmp_path):
    rng = np.random.default_rng(1)
    links = np.triu(rng.normal(size=(30, 30)) * 0.04, 1)
    truth = np.eye(30) + links + links.T
    fit = Fit(tmp_path, named(rng.multivariate_normal(np.zeros(30), np.linalg.inv(truth), 2000)),
              BAYES)
    wrong = [value * truth[int(a[1:]) - 1, int(b[1:]) - 1] > 0
             for (a, b), value in fit.edges.items()]
    assert 40 < len(wrong) < 435 / 2 and np.mean(wrong) < 0.1


def before_and_after_advice(folder, rows):
    first = Fit(folder, rows, f"{BAYES} --sweeps 20")
    assert "<b>Caution</b> [poor-mixing]" in (first.out / "report.html").read_text()
    caution = re.search(r"^caution +\[poor-mixing\] (.*)", first.summary, re.MULTILINE)[1]
    advice = re.search(r"try (--sweeps \d+) with (--chains \d+)", caution).groups()
    return first, Fit(folder, rows, " ".join([BAYES, *advice]))


def test_the_advice_on_chains_that_are_too_short_gives_more_effective_draws(tmp_path):
    first, second = before_and_after_advice(tmp_path, chain_rows(100, 30, 1))
    assert second.csv("diagnostics").ess.median() > 3 * first.csv("diagnostics").ess.median()


def test_the_advice_on_chains_that_disagree_gives_a_better_estimate(tmp_path):
    (tmp_path / "study.toml").write_text(
        'n = 50\np = 50\nmodel = [{type = "rotations"}]\nmethod = [{type = "bayes"}]\n')
    rows, truth = sample(tmp_path / "study.toml")
    first, second = before_and_after_advice(tmp_path, named(rows))
    disputed = (first.csv("diagnostics").disagreement > 0.8).sum()
    assert disputed > 1 and f"the chains disagree on {disputed} pairs" in first.summary
    assert kll(second.precision, truth) < 0.95 * kll(first.precision, truth)


def test_gaps_are_drawn_and_em_and_pairwise_both_keep_them(tmp_path):
    rows = chain_rows(2000, 10, 2)
    half = np.random.default_rng(1).random((2000, 9)) < 0.5
    rows.iloc[:, 1:] = rows.iloc[:, 1:].mask(half & (rows.x1.to_numpy()[:, None] > -0.5))
    fit = Fit(tmp_path, rows, f"{BAYES} --missing em")
    assert "the sampler imputes them" in fit.log and mistakes(fit, 10) <= 1
    assert mean_on_chain(fit, 10) == pytest.approx(0.4, abs=0.02)
    assert fit.precision.equals(Fit(tmp_path, rows, f"{BAYES} --missing pairwise").precision)


def test_items_with_gaps_and_a_covariate_give_the_latent_network(tmp_path):
    rows = chain_rows(1000, 8, 3)
    group = np.arange(1000) % 2
    items = named(np.digitize(rows.to_numpy() + 1.5 * group[:, None], [0.3, 1.2, 2.2]) + 1.0)
    items = items.mask(np.random.default_rng(1).random(items.shape) < 0.05)
    items["site"] = np.array(["north", "south"])[group]
    options = f"{BAYES} --missing em --adjust site"
    latent = Fit(tmp_path, items, f"{options} --correlation polychoric")
    assert mistakes(latent, 8) <= 1 and mean_on_chain(latent, 8) == pytest.approx(0.4, abs=0.025)
    assert mean_on_chain(Fit(tmp_path, items, options), 8) < mean_on_chain(latent, 8) - 0.03


def test_the_levels_of_subjects_are_integrated_out(tmp_path):
    subject = np.arange(450) // 3
    rows = chain_rows(450, 10, 4) + 3 * np.random.default_rng(1).normal(size=150)[subject, None]
    fit = Fit(tmp_path, rows.assign(id=[f"s{k}" for k in subject]), f"{BAYES} --subject id")
    assert mistakes(fit, 10) <= 1 and kll(fit.precision, chain_precision(10)) < 0.2


def test_heavy_tails_cost_little_and_their_variance_is_kept(tmp_path):
    weights = np.random.default_rng(1).chisquare(5, size=(300, 1)) / 3
    fit = Fit(tmp_path, chain_rows(300, 30, 5) / np.sqrt(weights), BAYES)
    assert mistakes(fit, 30) <= 2
    assert kll(fit.precision, chain_precision(30)) < 3 * (30 + 29) / 300  # Gaussian rows give 1 ×


def test_dependent_rows_get_a_caution_whose_advice_gives_fewer_false_edges(tmp_path):
    rows = chain_rows(300, 15, 6).to_numpy()
    for t in range(1, 300):
        rows[t] += 0.9 * rows[t - 1]
    fit = Fit(tmp_path, named(rows), BAYES)
    advice = re.search(r"\[assumes-independence\] .* tests of (--method \w+)", fit.summary)[1]
    tests = Fit(tmp_path, named(rows), advice).csv("tests").query("q <= 0.05")
    false = set(zip(tests["from"], tests["to"])) - chain_edges(15)
    assert len(false) <= 2 and len(set(fit.edges) - chain_edges(15)) > 10


@pytest.mark.parametrize("scale", ["standardize", "none"])
def test_wild_units_and_copied_columns_give_an_estimate(tmp_path, scale):
    rows = chain_rows(200, 8, 7)
    units = 10.0 ** np.array([-90, 0, 3, 90, -7, 12, 0, 40])
    wild = Fit(tmp_path, rows * units, f"{BAYES} --scale {scale}")
    assert kll(wild.precision * np.outer(units, units), chain_precision(8)) < 0.2

    copied = Fit(tmp_path, rows.assign(again=rows.x3, total=rows.x5 + rows.x7),
                 f"{BAYES} --scale {scale}")
    assert copied.edges["x3", "again"] > 0.999 and "collinear" in copied.cautions
    assert min(np.linalg.eigvalsh(copied.precision)) > 0


def test_the_fewest_rows_give_an_estimate_and_fewer_are_refused(tmp_path):
    rows = chain_rows(6, 20, 8)
    assert min(np.linalg.eigvalsh(Fit(tmp_path, rows, BAYES).precision)) > 0
    assert "has 5 values, and the sampler needs at least 6" in Fit(tmp_path, rows[:5], BAYES, 2).log


@pytest.mark.parametrize("options, reason", [
    ("--gamma 0.1", "does not take --gamma"),
    ("--select bic", "no penalty to select, so --select has no effect"),
    ("--correlation kendall", "--transform nonparanormal"),
    ("--transform clr", "cannot fit compositional data"),
    ("--test exact", "a probability in place of a test"),
    ("--sweeps 2", "--sweeps"),
    ("--input covariance --n 50", "cannot be fitted to a covariance matrix")])
def test_what_it_cannot_honour_is_refused(tmp_path, options, reason):
    rows = chain_rows(50, 5, 9).abs()
    data = rows.cov() if "covariance" in options else rows
    assert reason in Fit(tmp_path, data, f"{BAYES} {options}", 2).log


def test_too_many_variables_for_the_memory_are_refused_before_any_work(tmp_path):
    rows = named(np.random.default_rng(1).integers(0, 99, size=(8, 12_000)))
    log = Fit(tmp_path, rows, f"{BAYES} --chains 1000", 2).log
    assert re.search(r"bayes on 8 rows of 12000 variables needs .* of memory", log)


def test_ranks_and_threads_change_no_bit_and_another_seed_is_another_fit(tmp_path):
    chain_rows(80, 30, 10).mask(np.eye(80, 30) > 0).to_csv(tmp_path / "x.csv", index=False)
    fit = ["fit", tmp_path / "x.csv", *BAYES.split(), "--missing", "em", "--chains", 3]
    run_eagl(*fit, "--threads", 1, "--out", tmp_path / "one")
    run_eagl(*fit, "--threads", 2, "--out", tmp_path / "two")
    with private_network() as network:
        done = run_eagl(*fit, "--out", tmp_path / "ranks", launcher=mpirun(network, 4))
    assert "shared among 3 ranks" in done.stderr
    for other in ("two", "ranks"):
        assert_same_bits(tmp_path / other, bits(tmp_path / "one"))
    assert "seed" in run_eagl(*fit, "--seed", 2, "--out", tmp_path / "one", status=2).stderr


def test_stopped_chains_go_on_with_other_ranks_to_the_same_bits(tmp_path):
    study, out = tmp_path / "study.toml", tmp_path / "stopped"
    study.write_text('n = 80\np = 60\nreplications = 1\nmodel = [{type = "band"}]\n'
                     'method = [{type = "bayes", sweeps = 4000}]\n')
    run_eagl("run", study, "--out", tmp_path / "unbroken")
    with started("run", study, *OFTEN, "--out", out) as run:
        wait_for(lambda: run.poll() is not None or saved_paths(out))
        os.kill(run.pid, signal.SIGUSR1)
        assert run.wait(120) == 75
    with private_network() as network:
        done = run_eagl("run", study, "--out", out, launcher=mpirun(network, 2))
    assert "from its saved progress" in done.stderr and not saved_paths(out)
    assert_same_bits(out, bits(tmp_path / "unbroken"))


def test_a_study_scores_the_dense_estimate_the_graph_and_the_intervals(tmp_path):
    study, out = tmp_path / "study.toml", tmp_path / "out"
    study.write_text('n = 100\np = 40\nreplications = 3\nauc = true\nmodel = [{type = "band"}]\n'
                     'method = [{type = "bayes"}, {type = "eagl-plus"}]\n')
    run_eagl("run", study, "--out", out)
    run_eagl("run", study, "--set", 'metrics=["coverage", "fdp"]', "--out", out)
    results = read_table(out, "results")
    losses = results.groupby("method").kll.mean()
    assert losses["bayes"] < 0.6 * losses["eagl-plus"]

    first = results.query("method == 'bayes' and replication == 1").iloc[0]
    run_eagl("export", out, "--what", "posterior", "--replication", 1, "--out", tmp_path / "p.csv")
    posterior = pd.read_csv(tmp_path / "p.csv").sort_values(["i", "j"])
    real = pairs(partial_correlations(sample(study)[1]))
    selected = posterior.selected.to_numpy() == 1
    assert first.edges == selected.sum() and first.fdp == np.mean(real[selected] == 0)
    assert first.recall == np.mean(selected[real != 0]) and first.auroc > 0.99
    covered = (posterior.lower <= real) & (real <= posterior.upper)
    assert first.coverage == pytest.approx(covered[selected].mean()) and first.rhat < 1.2


def apply(folder, rows, keys):
    rows.to_csv(folder / "x.csv", index=False)
    (folder / "study.toml").write_text(f'{keys}\ndata = "x.csv"\nmethod = [{{type = "bayes"}}]\n')
    run_eagl("run", folder / "study.toml", "--out", folder / "out")
    return folder / "out"


def test_a_portfolio_of_independent_assets_is_weighted_by_their_precisions(tmp_path):
    deviations = np.array([1, 1, 2, 2, 4]) / 100
    rows = named(np.random.default_rng(11).normal(size=(1002, 5)) * deviations)
    out = apply(tmp_path, rows, 'kind = "portfolio"\nwindow = 1000')
    weights = read_table(out, "weights/entries").value[:5]
    assert list(weights) == pytest.approx(deviations ** -2 / sum(deviations ** -2), abs=0.04)


def test_a_classifier_uses_a_variable_that_tells_nothing_alone(tmp_path):
    noise = np.random.default_rng(12).normal(size=(300, 5))
    second = np.arange(300) % 2
    noise[:, 0] += 3 * noise[:, 1] + 4 * second  # alone it errs in 26%, and given x2 in 2%
    out = apply(tmp_path, named(noise).assign(kind=np.array(["a", "b"])[second]),
                'kind = "classification"\nlabel = "kind"\ntrain = 150\nreplications = 2')
    assert read_table(out, "results").error.mean() < 0.06
