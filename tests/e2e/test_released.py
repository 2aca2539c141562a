"""What eagl 1.0 and 1.1 offered keeps working: every flag, their stores, and their R package."""
import re
import shutil

import pandas as pd
import pytest
from conftest import ROOT, run_eagl
from r_package import run_r
from results_file import read_table

STUDY = "quick --set replications=2 --set p=8 --models 1 --methods glasso,eagl --threads 1"
FILTER = "--models 1 --methods eagl --selectors cv"
COMMANDS = f"""
run {STUDY} --out study --shard 1/2 --checkpoint 5
run {STUDY} --dry-run
run {STUDY} --task 1/50/8/1/eagl
run {STUDY} --out study
merge study
status study --json
table study --format latex {FILTER} --metrics kll --mcse
table study --against glasso
compare study reference.csv --format csv {FILTER} --metrics kll
export study --what estimate --format mtx --out omega.mtx {FILTER} --replication 1 --n 50 --p 8
sample quick --model 1 --replication 2 --out x.csv --truth omega.csv --set n=20
init copy.toml --from paper
submit {STUDY} --out queued --shard 1/2 --checkpoint 5 --profile site.toml --dry-run
submit quick --out array --nodes 1 --ntasks 2 --cpus-per-task 1 --time 5 --array 2 --dry-run
submit quick --out named --partition short --account mine --dry-run
fit clean.csv --out fit --overwrite --threads 1 --alpha auto --folds 4 --seed -2 --scale none
fit clean.csv --out grid --select ebic --ebic-xi 0.25 --grid 0.3,0.1 --no-penalize-diagonal
fit clean.csv --out ridge --method t-gridge --gamma 0.5 --no-sparsify --target 2 --tol 1e-6
fit clean.csv --out scad --method scad --a 3 --initial identity --steps 20000 --gamma 0.2
fit clean.csv --out adaptive --method adaptive --power 1 --weights ones.csv
fit clean.csv --out naive --method naive --tol 0.01
fit correlations.csv --out matrix --input covariance --n 40 --nearest-psd --ignore pain
fit missing.csv --out pairs --missing pairwise --nearest-psd --transform nonparanormal
fit clean.csv --out format --separator comma --decimal point --header yes --row-names no --skip 0
fit clean.csv --out turned --transpose --encoding UTF-8 --input data --gamma 0.5
report fit --groups groups.csv --out page.html
export fit --figure network --groups groups.csv --out network.svg
export ridge --what paths --gamma 0.5
"""
RELEASED = {
    "run": "out set models methods threads shard checkpoint dry-run task",
    "fit": "out overwrite threads method gamma select grid folds seed ebic-xi alpha scale "
           "no-penalize-diagonal no-sparsify weights target a initial steps power tol input n "
           "nearest-psd ignore missing transform transpose separator decimal header row-names "
           "skip encoding",
    "submit": "out set models methods threads shard checkpoint profile nodes ntasks cpus-per-task "
              "time partition account array dry-run",
    "status": "json",
    "merge": "",
    "table": "format models methods selectors metrics mcse against",
    "compare": "format models methods selectors metrics",
    "report": "groups out",
    "export": "what figure format out models methods selectors replication n p gamma groups",
    "sample": "model replication out truth set",
    "init": "from",
}
STORES = ROOT / "tests" / "store" / "format-1-data"
RESAMPLED = ROOT / "tests" / "store" / "format-1-resampled"
PROGRAMS = ROOT / "tests" / "released"


def test_every_released_flag_runs(tmp_path):
    for name in ["clean.csv", "missing.csv", "correlations.csv"]:
        shutil.copy(ROOT / "tests" / "inputs" / name, tmp_path)
    (tmp_path / "ones.csv").write_text("1,1,1,1,1,1\n" * 6)
    (tmp_path / "groups.csv").write_text("sleep,body\nmood,mind\n")
    (tmp_path / "site.toml").write_text('launcher = "srun"\n')
    (tmp_path / "reference.csv").write_text("model,selector,method,metric,mean\n1,cv,eagl,kll,1\n")

    used = {}
    for line in COMMANDS.strip().splitlines():
        run_eagl(*line.split(), cwd=tmp_path)
        used.setdefault(line.split()[0], set()).update(re.findall(r" --([\w-]+)", line))
    assert used == {command: set(flags.split()) for command, flags in RELEASED.items()}


# eagl 1.0 ran each of these lines in that folder, so never write its stores again.
@pytest.mark.parametrize("line", (STORES / "commands.txt").read_text().splitlines())
def test_a_released_store_is_reused_unless_a_newer_option_is_set(tmp_path, line):
    folder = shutil.copytree(STORES, tmp_path / "stores")
    words = line.split()
    out = folder / words[3]
    before = read_table(out, "results")
    run_eagl("report", out)

    newer = ["--correlation", "kendall"] if words[0] == "fit" else ["--set", "correlation=kendall"]
    refusal = run_eagl(*words, *newer, cwd=folder, status=2).stderr
    assert "correlation was pearson and is now kendall" in refusal

    unit = "fits" if words[0] == "fit" else "outcomes"
    assert f" 0 {unit} to compute" in run_eagl(*words, cwd=folder).stderr
    assert read_table(out, "results").equals(before)

    # The same command gives the same answer afresh.
    run_eagl(*words[:3], "new", *words[4:], cwd=folder)
    new, old = (read_table(one, "estimates/entries") for one in (folder / "new", out))
    assert new[["i", "j"]].equals(old[["i", "j"]])
    assert list(new.value) == pytest.approx(list(old.value), rel=1e-4)
    # SCAD gives one estimate over a range of gamma, within which each CPU's rounding chooses.
    gammas = read_table(folder / "new", "results").gamma[before.method != "scad"]
    assert list(gammas) == pytest.approx(list(before.gamma[before.method != "scad"]))
    old, new = (read_table(path, "estimates/entries").value for path in (out, folder / "new"))
    assert list(new) == pytest.approx(list(old), rel=1e-3, abs=1e-4)


def test_a_released_fit_that_may_be_wrong_says_so_and_spares_the_users_matrix(tmp_path):
    folder = shutil.copytree(STORES, tmp_path / "stores")
    command = "fit data.csv --out grid --grid 0.5,0.2 --missing pairwise".split()
    (folder / "grid/precision.csv").write_text(",a,b,c,d\n")
    (folder / "grid/partial_correlations.csv").write_text(",a,b,c,d\na,1.0,mine\n")

    summary = run_eagl(*command, cwd=folder).stdout
    assert summary.count("from eagl 1.0") == 2
    assert "from eagl 1.0" in (folder / "grid/report.html").read_text()
    assert "eagl 1.0" not in run_eagl(*command, "--overwrite", cwd=folder).stdout
    assert "mine" in (folder / "grid/partial_correlations.csv").read_text()
    assert "eagl 1.0" not in run_eagl("table", folder / "portfolio").stdout


@pytest.mark.parametrize("line", (PROGRAMS / "flags.txt").read_text().splitlines(),
                         ids=lambda line: line.split()[0])
def test_each_command_of_1_1_has_all_its_flags(line):
    command, *flags = line.split()
    listed = run_eagl(command, "--help-all").stdout
    assert set(flags) <= set(re.findall(r"(?m)^  (--[\w-]+)", listed))


def assert_same_files(old, new):
    """A table may gain columns at its end, and stability.csv the rows of bridges."""
    files = list(old.glob("*.csv"))
    assert len(files) >= 5
    for file in files:
        before = pd.read_csv(file).drop(columns="predictability", errors="ignore")  # never stored
        after = pd.read_csv(new / file.name).drop(columns="predictability", errors="ignore")
        after = after.iloc[:len(before) if file.name == "stability.csv" else None, :before.shape[1]]
        pd.testing.assert_frame_equal(after, before, rtol=1e-5, atol=1e-7, obj=file.name)


# eagl 1.1 ran each of these lines in that folder, so never write its stores again.
@pytest.fixture(params=(RESAMPLED / "commands.txt").read_text().splitlines(),
                ids=lambda line: line.split()[3])
def stored(request, tmp_path):
    """The words of a command, whose store is in tmp_path without the tables that it wrote."""
    shutil.copytree(RESAMPLED, tmp_path, dirs_exist_ok=True)
    for table in tmp_path.glob("*/*.csv"):
        table.unlink()
    return request.param.split()


def test_a_store_of_1_1_opens_and_exports(stored, tmp_path):
    out = tmp_path / stored[3]
    run_eagl("status", out)
    run_eagl("report", out)
    own = ["selection-stars"] if "stars" in stored else ["bootstrap", "case-dropping"]
    for figure in ["network", "edge-intervals", "centrality", "heat-map", *own]:
        assert f'<figure id="{figure}"' in (out / "report.html").read_text()
        run_eagl("export", out, "--figure", figure, "--out", tmp_path / "figure.svg")
        assert "</svg>" in (tmp_path / "figure.svg").read_text()
    run_eagl("export", out, "--what", "estimate", "--out", tmp_path / "estimate.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "estimate.csv"),
                                  pd.read_csv(RESAMPLED / stored[3] / "precision.csv"))


@pytest.mark.parametrize("merged", [True, False])
def test_a_store_of_1_1_resumes_with_nothing_to_compute(stored, merged, tmp_path):
    if not merged:
        (tmp_path / stored[3] / "results.h5").unlink()
    assert " 0 fits to compute" in run_eagl(*stored, cwd=tmp_path).stderr
    assert_same_files(RESAMPLED / stored[3], tmp_path / stored[3])


def test_a_command_of_1_1_gives_its_tables_afresh(stored, tmp_path):
    run_eagl(*stored[:3], "new", *stored[4:], cwd=tmp_path)
    assert_same_files(RESAMPLED / stored[3], tmp_path / "new")


def test_a_store_of_1_1_grows_into_what_a_new_one_would_hold(stored, tmp_path):
    if "--bootstrap" in stored:
        grown = " ".join(stored).replace("strap 4", "strap 5").replace("ity 10", "ity 11").split()
    else:
        grown = [*stored, "--bootstrap", "2"]
    assert " 2 fits to compute" in run_eagl(*grown, cwd=tmp_path).stderr
    run_eagl(*grown[:3], "new", *grown[4:], cwd=tmp_path)
    assert_same_files(tmp_path / "new", tmp_path / stored[3])


@pytest.mark.parametrize("script", ["program.R", "inputs.R", "saved.R"])
def test_what_was_made_with_the_r_package_of_1_1_works(script, tmp_path):
    shutil.copytree(RESAMPLED, tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests" / "store" / "format-1", tmp_path / "study")
    shutil.copy(PROGRAMS / "saved.rds", tmp_path)
    run_r((PROGRAMS / script).read_text(), tmp_path)
