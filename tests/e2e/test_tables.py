"""table and compare, against pandas and SciPy on what h5py reads."""
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from scipy import stats

from analysed import ODD_METHOD, csv_of, runs_fixture  # noqa: F401
from conftest import ROOT, run_eagl
from results_file import read_table

KEY = ["model", "n", "p", "selector", "method"]
FIRST = "model == '1' and n == 40 and selector == 'cv'"


@pytest.mark.parametrize("kind, metrics", [("simulation", 10), ("troubled", 10),
                                           ("classification", 3)])
def test_csv_holds_the_means_of_the_converged_values(runs, kind, metrics):
    table = csv_of("table", runs / kind, "--format", "csv")
    groups = read_table(runs / kind, "results").query("status == 'converged'").groupby(KEY)
    assert list(table)[:10] == [*KEY, "metric", "mean", "sd", "mcse", "count"]
    assert len(table) == metrics * len(groups)
    for row in table.to_dict("records"):
        values = groups.get_group(tuple(row[name] for name in KEY))[row["metric"]]
        np.testing.assert_allclose([row["mean"], row["sd"], row["mcse"], row["count"]],
                                   [values.mean(), values.std(), values.sem(), values.count()],
                                   rtol=1e-10, atol=1e-12)


def test_a_portfolio_has_mean_risk_and_sharpe(runs):
    table = csv_of("table", runs / "portfolio", "--format", "csv").set_index(["method", "metric"])
    for method, rows in read_table(runs / "portfolio", "results").groupby("method"):
        earned = rows["return"]
        assert table["mean"].loc[method].to_dict() == pytest.approx(
            {"mean": earned.mean(), "risk": earned.std(), "sharpe": earned.mean() / earned.std()})
        assert table["mcse"][method, "mean"] == pytest.approx(earned.sem())


def test_the_best_mean_is_bold_and_mcse_replaces_the_deviation(runs):
    results = read_table(runs / "simulation", "results").query(FIRST).groupby("method")
    for metric, best in (("kll", results.kll.mean().idxmin()), ("ba", results.ba.mean().idxmax())):
        values = results.get_group(best)[metric]
        command = ["table", runs / "simulation", "--format", "markdown", "--selectors", "cv",
                   "--metrics", metric]
        assert f"**{values.mean():.3f} ({values.std():.3f})**" in run_eagl(*command).stdout
        assert f"({values.sem():.4f})**" in run_eagl(*command, "--mcse").stdout


def test_times_are_given_alone_and_shared(runs):
    rows = read_table(runs / "simulation", "results").query("method == 'eagl' and selector == 'cv'")
    text = run_eagl("table", runs / "simulation", "--methods", "eagl", "--selectors", "cv").stdout
    shown = {line.split()[1]: float(line.split()[2])
             for line in text.splitlines() if line.startswith("CV,")}
    assert shown == pytest.approx(
        {"alone": rows.seconds.mean(), "shared": rows.shared_seconds.mean()}, rel=0.01, abs=1e-4)


def test_filters_select_rows_and_suggest_names(runs):
    table = csv_of("table", runs / "simulation", "--format", "csv", "--models", "1",
                   "--methods", "gen", "--metrics", "edges,kll")
    assert set(table.method) == {"gen[gamma=0.1]", "gen[gamma=0.2]", "gen[gamma=0.4]"}
    assert (set(table.model), set(table.metric)) == ({"1"}, {"edges", "kll"})
    for flag, wrong, right in (("--methods", "glaso", "glasso"), ("--metrics", "rkl", "rkll"),
                               ("--against", "eagle", "eagl"), ("--selectors", "bik", "bic")):
        error = run_eagl("table", runs / "simulation", flag, wrong, status=2).stderr
        assert f'did you mean "{right}"' in error


@pytest.mark.parametrize("method, baseline", [("eagl", "glasso"), ("glasso", "eagl")])
def test_differences_are_paired_t_intervals(runs, method, baseline):
    command = ["table", runs / "troubled", "--against", baseline, "--methods", method]
    table = csv_of(*command, "--format", "csv")
    results = read_table(runs / "troubled", "results").query("status == 'converged'")
    assert set(table.outcome) > {"tie"}
    for row in table.query("metric in ['kll', 'rkll', 'recall']").itertuples():
        rows = results.query("model == @row.model and n == @row.n and selector == @row.selector")
        wide = rows.pivot(index="replication", columns="method", values=row.metric)
        gaps = (wide[method] - wide[baseline]).dropna()
        margin = stats.t.ppf(0.975, len(gaps) - 1) * gaps.sem()
        assert [row.lower, row.upper] == pytest.approx([gaps.mean() - margin, gaps.mean() + margin])
        better = gaps.mean() > 0 if row.metric == "recall" else gaps.mean() < 0
        assert row.outcome == ("tie" if abs(gaps.mean()) <= margin else "win" if better else "loss")

    overview = run_eagl(*command).stdout.split(f"{method} against {baseline}, BIC")[1].splitlines()
    outcomes = table.query("selector == 'bic' and metric == 'kll'").outcome
    assert overview[2].split() == ["KLL", *outcomes]


def test_compare_gives_each_distance_and_their_root_mean_square(runs):
    command = ["compare", runs / "simulation", runs / "reference.csv"]
    table = csv_of(*command, "--format", "csv").query(FIRST)
    ours = read_table(runs / "simulation", "results").query(FIRST + " and method == 'eagl'")
    distances = np.array([(ours.kll.mean() - 1.5) / 1.5, (ours.rte.mean() - 0.1) / 0.3])
    column = np.sqrt(np.mean(distances ** 2))
    assert list(table.distance) == pytest.approx(distances)
    assert list(table.distance_mcse) == pytest.approx([ours.kll.sem() / 1.5, ours.rte.sem() / 0.3])
    assert list(table.column_distance) == pytest.approx([column, column])
    assert f"{column:.1%}" in run_eagl(*command).stdout


def test_compare_finds_the_papers_figures_by_name(tmp_path):
    run_eagl("run", "paper", "--models", 1, "--methods", "eagl", "--set", "replications=1",
             "--out", tmp_path / "out")

    def compared(reference, status=0):
        return run_eagl("compare", "out", reference, status=status, cwd=tmp_path)

    by_name = compared("published_simulation").stdout
    assert by_name == compared(ROOT / "jobs/studies/published_simulation.csv").stdout
    assert "published_simulation" in compared("paper", status=2).stderr


@pytest.mark.parametrize("text, message", [
    ("model,method,metric,mean\n1,eagl,kll,2\n", 'no column "selector"'),
    ("model,selector,method,metric,mean\n8,cv,eagl,kll,2\n", "no figure for these results"),
    ("model,selector,method,metric,mean\n1,cv,eagl,kll,two\n", "two"),
    ("model,selector,method,metric,mean\n1,cv,eagl,kll,2\n1,cv,eagl,kll,3\n", "lines 2 and 3")])
def test_a_bad_reference_is_explained(runs, tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    done = run_eagl("compare", runs / "simulation", tmp_path / "bad.csv", status=2)
    assert message in done.stderr


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "csv"])
def test_partial_runs_and_short_counts_show_in_every_format(runs, form):
    for command in (["table"], ["table", "--against", "glasso"], ["compare"]):
        reference = [runs / "reference.csv"] if command == ["compare"] else []
        sound = run_eagl(*command, runs / "simulation", *reference, "--format", form)
        done = run_eagl(*command, runs / "troubled", *reference, "--format", form)
        assert "partial" in done.stdout and "partial" not in sound.stdout
        assert "1 estimate did not converge" in done.stdout + done.stderr
        count = {"text": "[5]", "markdown": r"\[5\]", "latex": "{[}5{]}", "csv": ",5,"}[form]
        assert count in done.stdout and count not in sound.stdout


def test_a_spreadsheet_sees_no_formula(runs):
    assert f",'{ODD_METHOD}," in run_eagl("table", runs / "simulation", "--format", "csv").stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_latex_compiles(runs, tmp_path, packages):
    commands = [["table", runs / "troubled"], ["table", runs / "portfolio"],
                ["table", runs / "troubled", "--against", ODD_METHOD, "--methods", "eagl"],
                ["compare", runs / "simulation", runs / "reference.csv"]]
    tables = "\\clearpage\n".join(run_eagl(*one, "--format", "latex").stdout for one in commands)
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{{packages}}}\n"
        f"\\begin{{document}}\n{tables}\\end{{document}}\n")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"],
                          cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "graphicx" not in packages or "Overfull \\hbox" not in done.stdout


def test_shards_are_merged_when_the_results_are_absent_or_out_of_date(runs, tmp_path):
    for shard, count in (("1/2", 3), ("2/2", 6)):
        run_eagl("run", runs / "classification.toml", "--out", tmp_path, "--shard", shard)
        table = csv_of("table", tmp_path, "--format", "csv")
        assert set(table["count"]) == {count}
        assert ("partial" in table) == (count == 3)
    assert table.equals(csv_of("table", runs / "classification", "--format", "csv"))


@pytest.mark.parametrize("command", ["table", "report", "export"])
def test_a_missing_foreign_damaged_or_newer_file_is_named(runs, tmp_path, command):
    target = tmp_path / "results.h5"
    whole = (runs / "classification" / "results.h5").read_bytes()

    def refusal():
        error = run_eagl(command, tmp_path, status=2).stderr
        assert str(tmp_path) in error and len(error.splitlines()) == 1
        return error

    errors = [refusal()]
    h5py.File(target, "w").close()
    errors.append(refusal())
    target.write_bytes(whole[:len(whole) // 2])
    errors.append(refusal())

    target.write_bytes(whole)
    with h5py.File(target, "r+") as file:
        del file["results/status"]
    assert "'status'" in refusal()
    with h5py.File(target, "r+") as file:
        file.attrs["format_version"] = 99
    assert "newer" in refusal()
    assert len(set(errors)) == 3
