"""Joint and lagged fits, and studies of them, on threads, ranks and Slurm, and after a kill."""
import io
import signal

import numpy as np
import pandas as pd
import pytest
from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, shards, started,
                     status, wait_for)
from conftest import run_eagl
from fits import Fit
from results_file import read_table, stored_matrix
from several import (browser_fixture, csv_files, diary, ring, series, stacked,  # noqa: F401
                     text_of_page, three_groups, with_gaps)
from simulations import gaussian_loss, study_file
from slurm_site import log_of

FITS = {"fused": (stacked(three_groups(20)), "--by g"),
        "chain": (with_gaps(stacked(three_groups(8))), "--by g --joint chain --missing pairwise"),
        "apart": (stacked(three_groups(20)), "--by g --joint none"),
        "series": (series(200, ring(15), 1), "--lags 2 --select ebic"),
        "diary": (diary(p=10), "--lags 1 --subject id --day day --time-column beep")}

STUDY = """
    n = 60
    p = 10
    replications = 30
    metrics = ["lag_error", "lag_precision", "lag_recall"]

    [[model]]
    name = "related"
    type = "band"
    networks = 3
    differing = 0.2
    size_ratio = 4

    [[model]]
    name = "series"
    type = "band"
    lagged_self = 0.3
    lagged_edges = 1
    lagged_strength = 0.35

    [[method]]
    name = "joint"
    type = "glasso"
    joint = "fused"

    [[method]]
    name = "plain"
    type = "glasso"

    [[method]]
    name = "lagged"
    type = "glasso"
    lags = 1
    """


def fit_arguments(folder, name):
    data, options = FITS[name]
    data.to_csv(folder / "data.csv", index=False)
    return ["fit", folder / "data.csv", *options.split(), "--bootstrap", 30, "--stability", 10]


def kill_in_the_middle(arguments, out):
    with started(*arguments, "--out", out, "--threads", 1) as run:
        wait_for(lambda: shards(out) or run.poll() is not None, pause=0.001)
        run.kill()
        assert run.wait() == -signal.SIGKILL
    assert not status(out)["complete"]


def check_every_way(arguments, folder, alone, interrupted):
    run_eagl(*arguments, "--out", folder / "threads", "--threads", 3)
    with private_network() as network:
        done = run_eagl(*arguments, "--out", folder / "ranks", "--threads", 1,
                        launcher=mpirun(network, 3))
    assert "3 ranks" in done.stderr
    interrupted(folder / "killed")
    assert "already stored" in run_eagl(*arguments, "--out", folder / "killed").stderr
    for way in ["threads", "ranks", "killed"]:
        assert_same_bits(folder / way, bits(alone))
        assert csv_files(folder / way) == csv_files(alone)


@pytest.mark.parametrize("name", FITS)
def test_a_fit_has_the_same_bits_on_threads_and_ranks_and_after_a_kill(tmp_path, name):
    arguments = fit_arguments(tmp_path, name)

    def interrupted(out):
        run_eagl(*arguments[:-4], "--bootstrap", 5, "--out", out)
        with started(*arguments, "--out", out, "--threads", 1) as run:
            assert any("already stored" in line for line in run.stderr)
            run.kill()

    run_eagl(*arguments, "--out", tmp_path / "alone", "--threads", 1)
    check_every_way(arguments, tmp_path, tmp_path / "alone", interrupted)


@pytest.mark.parametrize("name, size", [("diary", "--nodes"), ("fused", "--array")])
def test_a_submitted_fit_writes_the_files_of_a_local_one(tmp_path, slurm, name, size):
    arguments = fit_arguments(tmp_path, name)
    run_eagl(*arguments, "--out", tmp_path / "local")
    jobs = slurm.submit(*arguments, "--out", tmp_path / "queued", size, 2, "--time", "10")
    assert slurm.await_end(jobs[-1]) == 0, log_of(tmp_path / "queued")
    expected, found = csv_files(tmp_path / "local"), csv_files(tmp_path / "queued")
    assert {file: found.get(file) for file in expected} == expected


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return study_file(tmp_path_factory.mktemp("study"), STUDY)


@pytest.fixture(scope="module")
def out(study):
    run_eagl("run", study, "--out", study.with_name("out"), "--threads", 1)
    return study.with_name("out")


def test_a_study_has_the_same_bits_on_threads_and_ranks_and_after_a_kill(tmp_path, study, out):
    check_every_way(["run", study], tmp_path, out,
                    lambda killed: kill_in_the_middle(["run", study, *OFTEN[:2]], killed))


def first_result(out, model, method):
    results = read_table(out, "results").set_index(["model", "method", "replication"])
    return results.loc[model, method, 1]


def test_related_networks_are_scored_by_their_mean_loss(out):
    truths = [stored_matrix(out, "truth", model="related", network=k) for k in (1, 2, 3)]
    graphs = [np.triu(truth, 1) != 0 for truth in truths]
    assert [graph.sum() for graph in graphs] == [9] * 3
    assert [(graph & ~graphs[0]).sum() for graph in graphs[1:]] == [round(0.2 * 9)] * 2
    for method in ["joint", "plain"]:
        losses = []
        for k, truth in enumerate(truths, 1):
            estimate = stored_matrix(out, "estimates", model="related", method=method,
                                     replication=1, network=k)
            covariance = np.linalg.inv(truth)
            losses.append(gaussian_loss(estimate, covariance) - gaussian_loss(truth, covariance))
        assert first_result(out, "related", method).kll == pytest.approx(np.mean(losses))


def lagged_effects(out, group, column, **key):
    (row,) = read_table(out, f"{group}/index").query(
        " and ".join(f"{name} == {value!r}" for name, value in key.items())).to_dict("records")
    entries = read_table(out, f"{group}/entries")[row["start"]:row["start"] + row["count"]]
    matrix = np.zeros((row["p"], row["p"]))
    matrix[entries.j - 1, entries.i - 1] = entries[column]
    return matrix


def test_lagged_effects_are_scored_against_the_true_ones(out):
    truth = lagged_effects(out, "true_lags", "value", model="series")
    estimate = lagged_effects(out, "temporal", "coefficient", model="series", method="lagged",
                              replication=1)
    crossing = np.eye(10) == 0
    assert set(np.diag(truth)) == {0.3} and set(abs(truth[crossing])) == {0, 0.35}
    real, found = truth[crossing] != 0, estimate[crossing] != 0
    result = first_result(out, "series", "lagged")
    assert [result.lag_error, result.lag_precision, result.lag_recall] == pytest.approx(
        [np.linalg.norm(estimate - truth), real[found].mean(), found[real].mean()])
    assert np.isnan(first_result(out, "series", "plain").lag_error)


def sampled(study, model, *options):
    return pd.read_csv(io.StringIO(run_eagl("sample", study, "--model", model, *options).stdout))


def test_long_samples_have_the_true_matrices(study, out):
    rows = sampled(study, "related", "--set", "n=5000")
    assert list(rows.network.value_counts().sort_index()) == [5000, 10000, 20000]
    for k, own in rows.groupby("network"):
        assert np.linalg.inv(own.drop(columns="network").cov()) == pytest.approx(
            stored_matrix(out, "truth", model="related", network=k), abs=0.08)

    rows = sampled(study, "series", "--set", "n=20000").to_numpy()
    slopes = np.linalg.lstsq(rows[:-1], rows[1:], rcond=None)[0]
    assert slopes.T == pytest.approx(lagged_effects(out, "true_lags", "value", model="series"),
                                     abs=0.04)
    assert np.linalg.inv(np.cov((rows[1:] - rows[:-1] @ slopes).T)) == pytest.approx(
        stored_matrix(out, "truth", model="series"), abs=0.04)


def test_a_fit_of_the_sample_repeats_the_study_s_estimate(tmp_path, study, out):
    result = first_result(out, "related", "joint")
    fit = Fit(tmp_path, sampled(study, "related"), "--by network --method glasso --scale none "
              f"--gamma {result.gamma} --gamma-joint {result.gamma_joint}")
    for k in (1, 2, 3):
        assert stored_matrix(fit.out, "estimates", network=k) == pytest.approx(
            stored_matrix(out, "estimates", model="related", method="joint", replication=1,
                          network=k), abs=1e-3)


def test_the_table_and_the_report_show_that_the_right_model_wins(out, browser):
    means = read_table(out, "results").groupby(["model", "method"])[["kll", "lag_recall"]].mean()
    assert means.kll["related"].idxmin() == "joint" and means.kll["series"].idxmin() == "lagged"
    table = run_eagl("table", out).stdout
    for best in [means.kll["related", "joint"], means.kll["series", "lagged"]]:
        assert f"*{best:.3f}" in table
    assert f"{means.lag_recall['series', 'lagged']:.3f}" in table
    run_eagl("report", out)
    assert "lag_recall" in text_of_page(browser, out / "report.html")
