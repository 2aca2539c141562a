"""The bootstrap, case dropping and StARS, as studies that share out, resume and grow."""
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from cluster import mpirun, private_network
from conftest import EAGL, run_eagl
from fits import MISLEADING, Fit, chain_edges, chain_rows, named
from results_file import read_table

CHAIN = MISLEADING / "chain.csv"
FILES = ["bootstrap.csv", "stability.csv", "precision.csv"]


def contents(folder):
    return [(folder / name).read_bytes() for name in FILES]


def test_unpenalised_ranges_are_those_of_a_bootstrap_in_numpy(tmp_path):
    data = chain_rows(200, 4, 1)
    fit = Fit(tmp_path, data, "--gamma 0 --bootstrap 2000")
    ours = fit.csv("bootstrap").set_index(["from", "to"])

    rng = np.random.default_rng(1)
    precisions = np.linalg.inv([np.cov(data.to_numpy()[rng.integers(200, size=200)].T)
                                for _ in range(4000)])
    for (a, b), row in ours.iterrows():
        i, j = data.columns.get_indexer([a, b])
        partial = -precisions[:, i, j] / np.sqrt(precisions[:, i, i] * precisions[:, j, j])
        assert [row.lower, row.upper] == pytest.approx(np.quantile(partial, [0.025, 0.975]),
                                                       abs=0.02)
        assert (row.partial_correlation, row.frequency) == (fit.edges[a, b], 1)
    assert len(ours) == 6 and "2,000 resamples" in fit.summary


def test_each_resample_selects_its_own_gamma_and_true_edges_are_steady(tmp_path):
    fit = Fit(tmp_path, CHAIN, "--select ebic --bootstrap 100 --stability 100")
    assert fit.precision.equals(Fit(tmp_path, CHAIN, "--select ebic").precision)
    assert fit.table("bootstrap/index").gamma.nunique() > 50
    first = fit.csv("bootstrap")[:9]
    assert set(zip(first["from"], first["to"])) == chain_edges(10) and (first.frequency == 1).all()

    kept = np.floor(300 * (1 - np.linspace(0.05, 0.75, 10)) + 1e-6)
    assert list(fit.table("stability/index").rows) == list(kept) * 10
    assert fit.csv("stability", index_col=0).cs["edge"] >= 0.5
    figures = run_eagl("export", fit.out, "--what", "figures").stdout
    assert "bootstrap" in figures and "case-dropping" in figures


def test_the_strengths_of_noise_are_not_stable(tmp_path):
    noise = named(np.random.default_rng(2).normal(size=(100, 10)))
    fit = Fit(tmp_path, noise, "--gamma 0.05 --stability 300")
    assert fit.csv("stability", index_col=0).cs["strength"] < 0.25


def test_ranks_a_kill_and_a_raised_count_give_the_same_bits(tmp_path):
    def command(out, count):
        return ["fit", CHAIN, "--out", tmp_path / out, "--bootstrap", count, "--stability", 20]

    run_eagl(*command("alone", 300), "--threads", 1)
    with private_network() as network:
        run_eagl(*command("ranks", 300), launcher=mpirun(network, 3))
    assert contents(tmp_path / "ranks") == contents(tmp_path / "alone")

    run_eagl(*command("grown", 40))
    process = subprocess.Popen([EAGL, *map(str, command("grown", 300))], stderr=subprocess.PIPE)
    assert b"61 already stored" in next(line for line in process.stderr if b"stored" in line)
    time.sleep(0.2)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    assert "already stored" in run_eagl(*command("grown", 300)).stderr
    assert contents(tmp_path / "grown") == contents(tmp_path / "alone")

    assert "seed" in run_eagl(*command("grown", 300), "--seed", 2, status=2).stderr


def test_resamples_keep_a_subject_s_rows_together(tmp_path):
    # Ten copies of each row say no more than one, so the ranges must not narrow.
    data = chain_rows(60, 3, 3)
    repeated = pd.concat([data.assign(who=[f"w{k}" for k in range(60)])] * 10)

    def width(rows, options=""):
        ranges = Fit(tmp_path, rows, "--gamma 0 --bootstrap 500 " + options).csv("bootstrap")
        return (ranges.upper - ranges.lower).mean()

    assert width(repeated, "--fold-by who") == pytest.approx(width(data), rel=0.15)
    assert width(repeated) < 0.4 * width(data)


def test_a_resample_with_few_distinct_groups_is_still_fitted(tmp_path):
    data = chain_rows(120, 4, 4).assign(site=np.resize(list("abcdef"), 120))
    assert len(Fit(tmp_path, data, "--fold-by site --bootstrap 30").table("bootstrap/index")) == 30


def test_a_resample_that_fails_is_counted_and_left_out(tmp_path):
    # Without its one other value, the rare item has no variance and so no inverse.
    data = chain_rows(50, 3, 4).assign(rare=[0] * 49 + [1])
    fit = Fit(tmp_path, data, "--gamma 0 --bootstrap 100", status=1)
    failed = len(fit.table("failures"))
    assert failed == pytest.approx(100 * 0.98 ** 50, abs=15)
    assert f"{100 - failed} resamples, and {failed} more that failed" in fit.summary
    assert (fit.csv("bootstrap").frequency == 1).all()


@pytest.mark.parametrize("options", [
    "", "--method eagl-plus", "--correlation spearman --fold-by blocks", "--bootstrap 5"])
def test_stars_stops_where_the_instability_reaches_its_bound(tmp_path, options):
    fit = Fit(tmp_path, chain_rows(300, 40, 5), "--select stars " + options)
    curve = fit.table("curves")
    assert curve.criterion[:-1].max() < 0.1 <= curve.criterion.iloc[-1]
    assert fit.gamma == curve.gamma.iloc[-2]
    assert chain_edges(40) <= set(fit.edges) and len(fit.edges) < 120


def test_the_subsamples_of_stars_are_batches_that_ranks_share_and_a_run_resumes(tmp_path):
    chain_rows(200, 60, 6).to_csv(tmp_path / "x.csv", index=False)
    (tmp_path / "fit.toml").write_text(
        'kind = "fit"\ndata = "x.csv"\nselect = "stars"\n[[method]]\ntype = "eagl"')
    with private_network() as network:
        run_eagl("run", tmp_path / "fit.toml", "--out", tmp_path / "ranks",
                 launcher=mpirun(network, 3))
    run_eagl("run", tmp_path / "fit.toml", "--out", tmp_path / "resumed", "--shard", "2/2")
    done = run_eagl("fit", tmp_path / "x.csv", "--select", "stars", "--out", tmp_path / "resumed")
    assert "5 already stored" in done.stderr
    assert ((tmp_path / "ranks/precision.csv").read_text()
            == (tmp_path / "resumed/precision.csv").read_text())

    # A solve that was done again would have a time of its own.
    for out in ["ranks", "resumed"]:
        solves = read_table(tmp_path / out, "tasks").query("fold < 0").seconds
        assert solves.isin(read_table(tmp_path / out, "stars/index").seconds).mean() > 0.9


def test_stars_in_a_study_changes_no_other_selector(tmp_path):
    for name, select in [("both", "['cv', 'stars']"), ("cv", "cv")]:
        run_eagl("run", "quick", "--set", f"select={select}", "--set", "replications=2",
                 "--out", tmp_path / name)
    both = read_table(tmp_path / "both", "results")
    assert list(both[both.selector == "cv"].kll) == list(read_table(tmp_path / "cv", "results").kll)
    assert "StARS" in run_eagl("table", tmp_path / "both").stdout
    run_eagl("report", tmp_path / "both")


@pytest.mark.parametrize("options, said", [
    ("--bootstrap 10 --input covariance --n 300", "rows of data"),
    ("--select stars --input covariance --n 300", "draws subsamples of the rows"),
    ("--stability 5", "at least 10"), ("--bootstrap -1", "from 0")])
def test_resampling_that_cannot_be_done_is_refused(tmp_path, options, said):
    assert said in Fit(tmp_path, CHAIN, options, status=2).log
