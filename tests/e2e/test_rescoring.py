"""A metric that is added or edited later is computed from the stored estimates."""
import numpy as np
import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, started, status,
                     wait_for)
from conftest import run_eagl
from results_file import read_table
from simulations import function, study_file

CODE = """
import os, time
def tests(x):
    assert "NO_METHODS" not in os.environ
    r = np.corrcoef(x.T)
    return dict(p=1 - abs(r)**0.1, lower=r - 0.2, upper=r + 0.2, values=dict(first=x[0, 0]))
def size(estimate, truth):
    time.sleep(0.02 * ("SLOW" in os.environ))
    return 1 * abs(estimate - truth).sum()
def several(estimate, truth, result):
    return dict(links=result["graph"].sum(), own=result["values"].get("first", 0) + truth.sum())
"""
STUDY = """replications = 4\nn = 40\np = 7\ntruth = "each"\nselect = ["cv", "bic"]
[[model]]\ntype = "erdos-renyi"\nprobability = 0.3
[[method]]\ntype = "glasso"\n[[method]]\ntype = "fdr"\n""" + function("method", "tests")
METRICS = function("metric", "size") + function("metric", "several")
BUILT_IN = ["--set", 'metrics=["coverage", "f1"]']
NO_METHODS = ["env", "NO_METHODS=1"]


def fresh_bits(study, *flags):
    out = study.with_name(f"fresh-{len(list(study.parent.glob('fresh-*')))}")
    run_eagl("run", study, *flags, "--out", out)
    return without_order(bits(out))


def without_order(columns):
    return {name: value for name, value in columns.items() if not name.startswith("named_values")}


def test_added_and_edited_metrics_equal_a_fresh_run_and_no_method_runs_again(tmp_path):
    out = tmp_path / "out"
    run_eagl("run", study_file(tmp_path, STUDY, python=CODE), "--out", out)
    seconds = list(read_table(out, "results").seconds)

    edited = CODE.replace("1 * abs", "2 * abs")
    for code, computed in [(CODE, "coverage, f1, several, size from"),
                           (edited, "computing size from"), (CODE, "0 outcomes to compute")]:
        study = study_file(tmp_path, STUDY + METRICS, python=code)
        log = run_eagl("run", study, *BUILT_IN, "--out", out, launcher=NO_METHODS).stderr
        assert computed in log
        assert without_order(bits(out)) == fresh_bits(study, *BUILT_IN)
        assert list(read_table(out, "results").seconds) == seconds


def test_selectors_replications_shards_and_ranks_go_with_an_added_metric(tmp_path):
    out = tmp_path / "out"
    run_eagl("run", study_file(tmp_path, STUDY, python=CODE), "--set", "select=cv", "--set",
             "replications=2", "--out", out)
    study = study_file(tmp_path, STUDY + METRICS, python=CODE)
    run_eagl("run", study, "--shard", "1/2", "--out", out)
    assert not status(out)["complete"]
    with private_network() as network:
        run_eagl("run", study, "--out", out, launcher=mpirun(network, 2))
    assert without_order(bits(out)) == fresh_bits(study)


def test_values_from_before_an_edit_are_never_shown_beside_new_ones(tmp_path):
    text, out = STUDY.replace("replications = 4", "replications = 60") + METRICS, tmp_path / "out"
    run_eagl("run", study_file(tmp_path, text, python=CODE), "--out", out)
    old = read_table(out, "results")["size"]
    study = study_file(tmp_path, text, python=CODE.replace("1 * abs", "2 * abs"))
    with started("run", study, "--out", out, *OFTEN, launcher=["env", "SLOW=1"]):
        wait_for(lambda: 0 < status(out)["done"] < 180)

    assert "partial" in run_eagl("table", out).stdout
    now = read_table(out, "results")["size"]
    assert 0 < now.notna().sum() < old.notna().sum() and (now == 2 * old)[now.notna()].all()
    run_eagl("run", study, "--out", out, launcher=NO_METHODS)
    np.testing.assert_array_equal(read_table(out, "results")["size"], 2 * old)


def test_an_edit_for_some_methods_leaves_the_results_partial(tmp_path):
    out = tmp_path / "out"
    run_eagl("run", study_file(tmp_path, STUDY + METRICS, python=CODE), "--out", out)
    study = study_file(tmp_path, STUDY + METRICS, python=CODE.replace("1 * abs", "2 * abs"))
    assert "partial: 4 of 12" in run_eagl("run", study, "--methods", "fdr", "--out", out).stdout


def test_a_metric_that_crashes_is_tried_again(tmp_path):
    out = tmp_path / "out"
    run_eagl("run", study_file(tmp_path, STUDY, python=CODE), "--out", out)
    code = CODE.replace('time.sleep(0.02 * ("SLOW" in os.environ))',
                        'if "SICK" in os.environ: os.abort()')
    run = ["run", study_file(tmp_path, STUDY + METRICS, python=code), "--out", out]
    assert "8 outcomes could not be" in run_eagl(*run, launcher=["env", "SICK=1"], status=1).stderr
    assert "of 8 stored outcomes" in run_eagl(*run).stderr
    assert without_order(bits(out)) == fresh_bits(run[1])


def test_mending_a_metric_takes_its_errors_and_its_old_columns_away(tmp_path):
    out = tmp_path / "out"
    for code in (CODE.replace("1 * abs", "missing * abs").replace("links=", "ties="), CODE):
        printed = run_eagl("run", study_file(tmp_path, STUDY + METRICS, python=code), "--out",
                           out).stdout
        assert ("NameError" in printed) == ("ties" in printed) == (code != CODE)


@pytest.mark.parametrize("estimates", ["none", 2])
def test_a_metric_that_needs_estimates_which_were_not_stored_says_what_to_run(tmp_path, estimates):
    run = ["run", study_file(tmp_path, STUDY, python=CODE), "--set", f"estimates={estimates}",
           "--out", tmp_path / "out"]
    run_eagl(*run)
    files = sorted((tmp_path / "out").rglob("*.h5"))
    assert "--recompute fdr,glasso,tests to" in run_eagl(*run, *BUILT_IN, status=2).stderr
    assert sorted((tmp_path / "out").rglob("*.h5")) == files
    run_eagl(*run, *BUILT_IN, "--recompute", "fdr,glasso,tests")
    assert read_table(tmp_path / "out", "results").f1.notna().all()


def test_a_store_that_only_gained_metrics_is_merged_again_to_the_same_bits(tmp_path):
    study, out = study_file(tmp_path, STUDY, python=CODE), tmp_path / "out"
    run_eagl("run", study, "--out", out)
    run_eagl("run", study, *BUILT_IN, "--out", out)
    before = bits(out)
    (out / "results.h5").unlink()
    run_eagl("merge", out)
    assert_same_bits(out, before)
