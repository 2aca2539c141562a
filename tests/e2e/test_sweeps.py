"""What a study of 8 models, 3 n and 2 p prints and draws, against pandas on what h5py reads."""
import html
import os
import pty
import re
import shutil
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from analysed import csv_of
from cluster import mpirun, private_network
from conftest import EAGL, run_eagl
from results_file import read_table

STUDY = """
replications = 3
n = [80, 20, 40]
p = [6, 10]
auc = true
select = ["cv", "bic"]
model = [{name = "chain", type = "band", df = [3, 5, 10, inf]},
         {name = "random", type = "erdos-renyi", probability = [0.2, 0.4]},
         {type = "hubs", hubs = 2}, {type = "scale-free"}]
method = [{type = "glasso"}, {type = "eagl"}, {type = "gen", gamma = [0.1, 0.3]}]
"""
SETTING = ["model", "n", "p"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    (folder / "study.toml").write_text(STUDY)
    run_eagl("run", "study.toml", "--out", "out", cwd=folder)
    return folder / "out"


def means(study, metric, selector="cv"):
    """Settings by methods. A fixed gamma stands under every selector."""
    rows = read_table(study, "results").query("selector in [@selector, 'fixed']")
    return rows.pivot_table(metric, SETTING, "method")


def markdown_rows(text):
    """The header and rows of the only table, with each empty label filled from above."""
    assert text.count("###") == 1
    header, _, *rows = ([cell.strip().replace("\\", "") for cell in line.strip("|").split("|")]
                        for line in text.splitlines() if line.startswith("|"))
    for above, row in zip(rows, rows[1:]):
        row[:] = [cell or other for cell, other in zip(row, above)]
    return header, rows


def assert_shows(cell, value):
    digits = cell.strip("*").split()[0]
    assert abs(float(digits) - value) <= 0.50001 * 10 ** -len(digits.partition(".")[2])


def test_rows_make_one_table_of_every_setting(study):
    header, rows = markdown_rows(run_eagl("table", study, "--rows", "model,p,n", "--metrics", "kll",
                                          "--selectors", "cv,fixed", "--format", "markdown").stdout)
    expected = means(study, "kll")
    assert header[:3] == ["model", "p", "n"] and sorted(header[3:]) == sorted(expected)
    assert [row[1:3] for row in rows] == [[p, n] for p in ("6", "10")
                                          for n in ("20", "40", "80")] * 8
    for model, p, n, *cells in rows:
        own = expected.loc[model, int(n), int(p)]
        for method, cell in zip(header[3:], cells):
            assert_shows(cell, own[method])
            assert cell.startswith("**") == (method == own.idxmin())


def test_an_option_of_a_model_or_a_method_goes_down_the_side(study):
    flags = ["--rows", "df,gamma", "--metrics", "rte", "--models", "chain", "--n", 40, "--p", 10,
             "--selectors", "cv,fixed"]
    header, rows = markdown_rows(run_eagl("table", study, *flags, "--format", "markdown").stdout)
    assert header == ["df", "gamma", "glasso", "eagl", "gen"]
    assert [row[:2] for row in rows] == [[df, gamma] for df in ("3", "5", "10", "inf")
                                         for gamma in ("0.1", "0.3")]
    for df, gamma, glasso, _, gen in rows:
        own = means(study, "rte").loc[f"chain[df={df}]", 40, 10]
        assert_shows(glasso, own["glasso"])
        assert_shows(gen, own[f"gen[gamma={gamma}]"])

    table = csv_of("table", study, *flags, "--format", "csv")
    assert list(table)[9:] == ["count", "df", "gamma"]
    assert list(table.model) == [f"chain[df={df:g}]" for df in table.df]


def test_paired_differences_go_by_rows_too(study):
    header, rows = markdown_rows(run_eagl(
        "table", study, "--rows", "n", "--against", "glasso", "--methods", "eagl", "--models",
        "hubs", "--p", 6, "--selectors", "bic", "--metrics", "kll", "--format", "markdown").stdout)
    assert header == ["n", "eagl"] and len(rows) == 3
    for n, cell in rows:
        own = means(study, "kll", "bic").loc["hubs", int(n), 6]
        assert_shows(cell, own.eagl - own.glasso)


def test_n_and_p_filter_tables_and_exports(study):
    for command in (["table", study, "--format", "csv"], ["export", study]):
        table = csv_of(*command, "--n", "20,80", "--p", "010")
        assert set(zip(table.n, table.p)) == {(20, 10), (80, 10)}


@pytest.mark.parametrize("name, form", [("t.tex", "latex"), ("t.CSV", "csv"), ("t.md", "markdown"),
                                        ("t.txt", "text")])
def test_out_takes_its_format_from_the_extension(study, tmp_path, name, form):
    command = ["table", study, "--rows", "n", "--models", "hubs"]
    assert run_eagl(*command, "--out", tmp_path / name).stdout == ""
    assert (tmp_path / name).read_text() == run_eagl(*command, "--format", form).stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_long_latex_table_is_cut_to_fit_its_pages(study, tmp_path):
    run_eagl("table", study, "--rows", "model,n,p", "--metrics", "kll", "--selectors", "cv",
             "--out", tmp_path / "table.tex")
    assert (tmp_path / "table.tex").read_text().count(r"\begin{table}") == 2
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\usepackage{booktabs,graphicx}"
                                        r"\begin{document}\input{table}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"],
                          cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and not re.search("Overfull|too large", done.stdout), done.stdout


def points_of(study, *flags):
    """The value in each marker's tooltip, by its label, for each panel."""
    root = ElementTree.fromstring(run_eagl("export", study, *flags).stdout)
    panels = ({title.text.split(": ")[0]: float(title.text.split(": ")[1])
               for title in panel.iter(SVG + "title")} for panel in root.find(SVG + "g"))
    return [panel for panel in panels if panel]


@pytest.mark.parametrize("axis, values, filters, key", [
    ("n", [20, 40, 80], "--models hubs --p 10", lambda n: ("hubs", n, 10)),
    ("p", [6, 10], "--models hubs --n 40", lambda p: ("hubs", 40, p)),
    ("df", [3, 5, 10, "inf"], "--n 20 --p 6", lambda df: (f"chain[df={df}]", 20, 6))])
def test_a_figure_draws_any_metric_against_any_swept_quantity(study, axis, values, filters, key):
    panels = points_of(study, "--axis", axis, "--metrics", "recall,l1", "--selectors", "bic",
                       "--methods", "glasso,eagl", *filters.split())
    assert panels == [pytest.approx(
        {f"{method} at {value}".replace("inf", "∞"):
         means(study, metric, "bic").loc[key(value), method]
         for method in ("glasso", "eagl") for value in values}, rel=6e-4)
        for metric in ("recall", "l1")]


def test_a_method_that_lacks_the_option_is_level_along_it(study):
    (panel,) = points_of(study, "--axis", "gamma", "--models", "hubs", "--n", 20, "--p", 6,
                         "--selectors", "cv,fixed", "--methods", "gen,eagl")
    own = means(study, "kll").loc["hubs", 20, 6]
    assert panel == pytest.approx({"gen at 0.1": own["gen[gamma=0.1]"], "eagl at 0.1": own.eagl,
                                   "gen at 0.3": own["gen[gamma=0.3]"], "eagl at 0.3": own.eagl},
                                  rel=6e-4)


def test_a_line_that_covers_another_is_dashed(study):
    def dashes(metric):
        return run_eagl("export", study, "--axis", "n", "--models", "chain[df=inf]", "--p", 6,
                        "--selectors", "cv", "--metrics", metric).stdout.count("dasharray")

    for metric, equal in (("auroc", True), ("kll", False)):
        own = means(study, metric).loc["chain[df=inf]", :, 6]
        assert own.glasso.equals(own.eagl) == equal and dashes(metric) == equal


def test_a_metric_of_the_studys_own_is_ranked_its_way_and_drawn(study, tmp_path):
    shutil.copy(study / "results.h5", tmp_path)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file["results/my_loss"] = file["results/kll"][:]
        file["results/my_gain"] = -file["results/kll"][:]
        file.attrs["study"] += ('\n[[metric]]\nname = "my_loss"\nhigher_is_better = false\n'
                                '\n[[metric]]\nhigher_is_better = true\nname = "my_gain"\n')
    flags = "--models hubs --p 6 --selectors cv".split()
    expected = means(study, "kll").loc["hubs", :, 6][["glasso", "eagl"]]

    assert "my_gain" in run_eagl("table", tmp_path, *flags).stdout
    for metric, sign in (("my_loss", 1), ("my_gain", -1)):
        header, rows = markdown_rows(run_eagl("table", tmp_path, *flags, "--rows", "n", "--metrics",
                                              metric, "--format", "markdown").stdout)
        marked = [header[1 + row[2].startswith("**")] for row in rows]
        assert marked == list(expected.idxmin(axis=1))
        assert points_of(tmp_path, *flags, "--axis", "n", "--metrics", metric) == [pytest.approx(
            {f"{method} at {n}": sign * value for (n, method), value in expected.stack().items()},
            rel=6e-4)]


def test_the_reports_figures_take_filters(study):
    svg = run_eagl("export", study, "--figure", "error-against-n", "--models", "hubs", "--p", 6,
                   "--methods", "eagl").stdout
    assert "hubs" in svg and not re.search("chain|glasso|p = 10", svg)


def test_the_overview_is_the_geometric_mean_of_ratios_to_the_best(study):
    ratios = np.log(means(study, "kll").apply(lambda row: row / row.min(), axis=1))
    by_n = np.exp(ratios.groupby("n").mean()).stack()
    assert points_of(study, "--figure", "overview")[1] == pytest.approx(
        {f"{method} at {n}": value for (n, method), value in by_n.items()}, rel=6e-4)


def test_the_report_opens_with_a_figure_and_counts_each_setting_once(study):
    run_eagl("report", study)
    header = (study / "report.html").read_text().split("</header>")[0]
    assert header.index("<h1>") < header.index('<figure id="overview"') < header.index("<li>")
    assert "<table" not in header
    wins = means(study, "kll").idxmin(axis=1).value_counts()
    assert html.unescape(header).split("<h1>")[1].startswith(
        f"{wins.index[0]} has the lowest KLL in {wins.iloc[0]} of 48 settings with CV")


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    with subprocess.Popen([EAGL, *arguments], stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, pytest.raises(OSError):
            while True:
                shown += terminal.read(4096)
    assert process.returncode == 0
    return shown.decode()


def test_run_fills_one_screen_of_a_terminal_and_gives_a_pipe_the_tables(study):
    command = ["run", study.parent / "study.toml", "--out", study]
    lines = [line.split("\x1b[K")[-1] for line in on_a_terminal(*command).split("\r\n")]
    assert sum(max(1, -(-len(line) // 80)) for line in lines) <= 24
    for method, wins in means(study, "kll").idxmin(axis=1).value_counts().items():
        assert [method, str(wins)] in [line.split()[:2] for line in lines]
    assert run_eagl(*command).stdout == run_eagl("table", study).stdout


def test_a_small_studys_screen_has_its_means_and_their_noise(tmp_path):
    shown = on_a_terminal("run", "quick", "--out", tmp_path, "--set", "p=8")
    rows = [line.replace("*", "").split() for line in shown.splitlines() if re.match(r"\d ", line)]
    assert len(rows) == 3 and "beyond Monte Carlo noise" in shown
    for model, glasso, _, eagl, _ in rows:
        own = means(tmp_path, "kll").loc[model, 50, 8]
        assert_shows(glasso, own.glasso)
        assert_shows(eagl, own.eagl)


def test_a_pipe_gets_the_tables_from_under_mpirun(study):
    with private_network() as network:
        done = subprocess.run([*mpirun(network, 1), EAGL, "run", study.parent / "study.toml",
                               "--out", study], capture_output=True, text=True)
    assert done.stdout == run_eagl("table", study).stdout, done.stderr


def test_the_bars_percentage_is_its_count(tmp_path):
    command = ["run", "quick", "--out", tmp_path, "--set", "p=8", "--set"]
    run_eagl(*command, "replications=1")
    bars = re.findall(r"(\d+)% (\d+)/(\d+) done", on_a_terminal(*command, "replications=3"))
    assert bars
    for percent, done, planned in bars:
        assert int(percent) == 100 * int(done) // int(planned) >= 33


def test_a_report_follows_its_study_but_a_page_of_the_users_is_left(tmp_path):
    def run(replications, *flags):
        run_eagl("run", "quick", "--out", tmp_path, "--set", "p=8", "--set",
                 f"replications={replications}", *flags)

    page = tmp_path / "report.html"
    run(2)
    assert not page.exists()
    run_eagl("report", tmp_path)
    run(3)
    assert "· 3 replications" in page.read_text()
    for replications, command in ((4, "merge"), (5, "table")):
        run(replications, "--shard", "1/1")
        run_eagl(command, tmp_path)
        assert f"· {replications} replications" in page.read_text()

    page.write_text("mine")
    run(6)
    assert page.read_text() == "mine"


def test_the_papers_tables_are_not_set_beside_another_size(tmp_path):
    run_eagl("run", "quick", "--out", tmp_path, "--set", "p=20", "--set", "replications=2",
             "--set", "reference=published_simulation")
    error = run_eagl("compare", tmp_path, "published_simulation", status=2).stderr
    run_eagl("report", tmp_path)
    page = (tmp_path / "report.html").read_text()

    # 7 models, 2 selectors, 7 methods and 8 metrics, of which the study has 3, 2, 2 and 8.
    for text in (error, html.unescape(page)):
        assert "784 of the reference's 784 rows; 96 of them differ only in n or p" in text
        assert "n = 100 and p = 200" in text and "distance from the published" not in text


def test_a_reference_row_meets_the_sizes_that_it_names(study, tmp_path):
    (tmp_path / "theirs.csv").write_text(
        "model,selector,method,metric,mean,n,p\nhubs,cv,eagl,kll,1,,6\nhubs,cv,eagl,kll,2,40,6\n"
        "hubs,cv,eagl,kll,3,40,200\nring,cv,eagl,kll,4,,\n")
    command = ["compare", study, tmp_path / "theirs.csv"]
    table = csv_of(*command, "--format", "csv")
    assert set(zip(table.n, table.p, table.published)) == {(20, 6, 1), (40, 6, 2), (80, 6, 1)}
    for text in (run_eagl(*command).stdout, run_eagl(*command, "--format", "csv").stderr):
        assert "No result matches 2 of the reference's 4 rows; 1 of them differ" in text
        assert "1 row of the reference is compared with results of several sizes" in text

    (tmp_path / "theirs.csv").write_text("model,selector,method,metric,mean,p\n1,cv,a,kll,1,2.5\n")
    assert "line 2 has p = 2.5" in run_eagl(*command, status=2).stderr


@pytest.mark.parametrize("name", ["study.toml", "quick", "absent", "."])
def test_a_table_before_any_run_advises_run(study, name):
    error = run_eagl("table", name, cwd=study.parent, status=2).stderr
    assert "`eagl run " in error and "merge" not in error


@pytest.mark.parametrize("command, message", [
    ("table --rows probabilty", 'did you mean "probability"'),
    ("table --rows n,n", "n twice"),
    ("table --n 50", "these results have n = 20, 40, 80"),
    ("export --p many", "--p"),
    ("table --out kept.pdf", "cannot be written as .pdf"),
    ("table --format csv --out out/results.h5", "results"),
    ("table --metrics kl --out kept.tex", "kll"),
    ("export --axis n --n 20 --out kept.pdf", "choose from p, df, probability, gamma"),
    ("export --axis model", "an axis is n, p or an option"),
    ("export --axis n --figure overview", "leave out --figure"),
    ("export --figure true-graphs --metrics kll", "takes no --metrics"),
    ("export --metrics kll", "for figures")])
def test_a_bad_request_is_explained_and_overwrites_nothing(study, command, message):
    kept = [study.parent / name for name in ("kept.pdf", "kept.tex")]
    for file in kept:
        file.write_text("kept")
    verb, *flags = command.split()
    assert message in run_eagl(verb, "out", *flags, cwd=study.parent, status=2).stderr
    assert [file.read_text() for file in kept] == ["kept"] * 2
