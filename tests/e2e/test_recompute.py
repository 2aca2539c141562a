"""Changing a study that has results: edited functions, --recompute, and further selectors."""
import json

import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, shards, started,
                     status, wait_for)
from conftest import run_eagl
from own_functions import LANGUAGES, PYTHON, write_study
from results_file import read_table


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def example(folder, language):
    """The arguments that run what `init` writes, but for the directory; and its functions."""
    run_eagl("init", folder / "study.toml", "--from", language)
    return (["run", folder / "study.toml", *PYTHON, "--set", "replications=3", "--set", "p=8",
             "--threads", 1, "--out"], folder / ("study.R" if language == "r" else "study.py"))


def seconds_of_others(out):
    return list(read_table(out, "results").query("method != 'mine'").seconds)


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_edited_method_is_refused_until_it_alone_is_recomputed(tmp_path, language):
    run, file = example(tmp_path, language)
    out = tmp_path / "out"
    run_eagl(*run, out)
    before, timings = bits(out), seconds_of_others(out)

    edit(file, "gamma *", "0.5 * gamma *")
    refusal = run_eagl(*run, out, status=2).stderr
    assert "method.mine.function was" in refusal and "--recompute mine to" in refusal
    assert "3 to compute, 6 stored" in run_eagl(*run, out, "--recompute", "mine",
                                                "--dry-run").stdout
    assert "mine" in run_eagl(*run, out, "--recompute", "mien", status=2).stderr
    assert_same_bits(out, before)

    assert "3 outcomes to compute" in run_eagl(*run, out, "--recompute", "mine").stderr
    run_eagl(*run, tmp_path / "fresh")
    assert_same_bits(out, bits(tmp_path / "fresh"))
    assert bits(out) != before and seconds_of_others(out) == timings
    assert "0 outcomes to compute" in run_eagl(*run, out).stderr


def test_an_edited_model_is_recomputed_as_the_refusal_says(tmp_path):
    run, file = example(tmp_path, "python")
    run_eagl(*run, tmp_path / "out")
    edit(file, "np.eye(p) + edges", "2 * np.eye(p) + edges")
    assert "--recompute ring to" in run_eagl(*run, tmp_path / "out", status=2).stderr
    run_eagl(*run, tmp_path / "out", "--recompute", "ring")
    run_eagl(*run, tmp_path / "fresh")
    assert_same_bits(tmp_path / "out", bits(tmp_path / "fresh"))


def test_a_function_that_never_worked_may_be_mended_without_a_flag(tmp_path):
    study = write_study(tmp_path, "python", "def estimate(x): return np.eye(4)")
    run_eagl("run", study, "--out", tmp_path / "out", status=1)
    edit(tmp_path / "mine.py", "4", "5")
    assert "3 outcomes to compute" in run_eagl("run", study, "--out", tmp_path / "out").stderr


def test_a_killed_recomputation_resumes_and_never_mixes_old_with_new(tmp_path):
    study = write_study(tmp_path, "python", """
        import os, time
        calls = []
        def estimate(x):
            calls.append(1)
            time.sleep(600 * (len(calls) > 1 and "HANG" in os.environ))
            return 1 * np.eye(5)
        """)
    out = tmp_path / "out"
    run_eagl("run", study, "--out", out)
    edit(tmp_path / "mine.py", "1 * np", "2 * np")
    again = ["run", study, "--out", out, "--recompute", "mine", *OFTEN]
    with started(*again, launcher=["env", "HANG=1"]):
        wait_for(lambda: status(out)["done"] == 4)

    assert "partial: 4 of 6" in run_eagl("table", out).stdout
    assert list(read_table(out, "estimates/entries").query("value in [1, 2]").value) == [2] * 5
    assert "2 outcomes to compute" in run_eagl(*again).stderr
    assert list(read_table(out, "estimates/entries").query("value in [1, 2]").value) == [2] * 15


def test_shards_recompute_a_built_in_method_once_between_them(tmp_path):
    study = ["run", "quick", "--set", "replications=2", "--set", "p=12", "--out"]
    changed = ["--set", "method.eagl.alpha=0.3"]
    run_eagl(*study, tmp_path / "out")
    for shard in ["1/2", "2/2"]:
        run_eagl(*study, tmp_path / "out", *changed, "--recompute", "eagl", "--shard", shard)
    run_eagl("merge", tmp_path / "out")
    run_eagl(*study, tmp_path / "fresh", *changed)
    assert_same_bits(tmp_path / "out", bits(tmp_path / "fresh"))


METHODS = ('method=[{type="glasso"}, {type="eagl"}, {type="eagl-plus"}, {type="ledoit-wolf"}, '
           '{type="scad", grid=[0.5, 0.3, 0.2]}]')


def with_selectors(*selectors):
    return ["run", "quick", "--set", "replications=2", "--set", "p=12", "--set", METHODS,
            "--set", f"select={json.dumps(selectors)}"]


@pytest.mark.parametrize("estimates", ["selected", "path"])
@pytest.mark.parametrize("first, then", [(["cv"], ["cv", "ebic"]),
                                         (["bic"], ["cv", "bic", "stars"])])
def test_added_selectors_give_what_one_run_with_all_would(tmp_path, first, then, estimates):
    flags, out = ["--set", f"estimates={estimates}", "--out"], tmp_path / "out"
    run_eagl(*with_selectors(*first), *flags, out)
    before = read_table(out, "results")
    done = run_eagl(*with_selectors(*then), *flags, out)
    assert "24 outcomes to compute" in done.stderr and "6 already stored" in done.stderr

    run_eagl(*with_selectors(*then), *flags, tmp_path / "fresh")
    assert_same_bits(out, bits(tmp_path / "fresh"))
    kept = read_table(out, "results").query("selector in @first or selector == 'none'")
    assert list(kept.seconds) == list(before.seconds)
    assert "0 outcomes to compute" in run_eagl(*with_selectors(*first), *flags, out).stderr
    assert len(read_table(out, "results")) == 24 * len(then) + 6


def test_a_selector_is_added_in_parts_and_under_mpi(tmp_path):
    out = tmp_path / "out"
    run_eagl(*with_selectors("cv"), "--out", out)
    run_eagl(*with_selectors("cv", "bic"), "--out", out, "--shard", "1/2")
    assert (status(out)["done"], status(out)["pending"]) == (18, 12)
    assert "partial" in run_eagl("table", out).stdout

    old = set(shards(out))
    run_eagl(*with_selectors("cv", "bic"), "--out", out, "--methods", "glasso")
    (lost,) = set(shards(out)) - old
    lost.unlink()
    with private_network() as network:
        run_eagl(*with_selectors("cv", "bic"), "--out", out, launcher=mpirun(network, 2))
    run_eagl(*with_selectors("cv", "bic"), "--out", tmp_path / "fresh")
    assert_same_bits(out, bits(tmp_path / "fresh"))


def test_the_options_of_a_stored_selector_still_bind(tmp_path):
    run_eagl(*with_selectors("cv"), "--out", tmp_path)
    run_eagl(*with_selectors("bic"), "--out", tmp_path)
    refusal = run_eagl(*with_selectors("cv"), "--set", "folds=3", "--out", tmp_path, status=2)
    assert "folds was 5 and is now 3" in refusal.stderr


def test_adding_a_selector_does_not_call_a_function_on_the_folds_again(tmp_path):
    study = write_study(tmp_path, "python", """
        def estimate(x, gamma):
            print(len(x), "rows")
            return np.eye(5) / gamma
        """, "grid = [2, 1]")
    log = tmp_path / "out/logs/functions.log"
    run_eagl("run", study, "--out", tmp_path / "out")
    assert log.read_text().count("16 rows") == 3 * 5 * 2
    log.unlink()
    run_eagl("run", study, "--set", 'select=["cv", "bic"]', "--out", tmp_path / "out")
    assert (log.read_text().count("16 rows"), log.read_text().count("20 rows")) == (0, 3 * 2)
