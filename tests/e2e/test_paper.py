"""What a network paper reports, from the command: statistics, methods paragraph and figures."""
import io
import itertools
import re
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run_eagl
from fits import Fit, chain_rows, named
from r_package import run_r

ROWS = chain_rows(150, 6, 1) * [1, 1, 1, -1, 1, 1]
GAPS = ROWS.mask(np.eye(150, 6, dtype=bool))  # 6 of 900 values, in 6 rows
SIDES = ROWS.assign(g=np.repeat(["a", "b"], 75), s=np.repeat(range(15), 10))
GROUPS = dict(zip(ROWS, "aaabbb"))
RESAMPLES = " --bootstrap 5 --stability 10"
BRIDGES = ["bridge_strength", "bridge_expected_influence"]
FIGURES = """network significant-edges predictability centrality bridges edge-intervals heat-map
    bootstrap edge-accuracy case-dropping edge-differences centrality-differences
    bridge-differences""".split()


def table_file(folder, mapping):
    pd.Series(mapping).to_csv(folder / "table.csv", header=False)
    return folder / "table.csv"


def export(fit, *flags, **options):
    return run_eagl("export", fit.out, *flags, **options)


def exported(fit, what, *flags):
    return pd.read_csv(io.StringIO(export(fit, "--what", what, *flags).stdout))


def svg(fit, figure, *flags):
    return ElementTree.fromstring(export(fit, "--figure", figure, *flags).stdout)


def texts(figure):
    return [text.text for text in figure.iterfind(".//{*}text")]


def methods(fit):
    return (fit.out / "methods.txt").read_text()


def weights(fit):
    matrix = fit.csv("partial_correlations", index_col=0).to_numpy()
    return matrix - np.eye(len(matrix))


def resamples(fit, name):
    index, entries = fit.table(f"{name}/index"), fit.table(f"{name}/entries")
    drawn = np.zeros((len(index), index.p[0], index.p[0]))
    drawn[np.repeat(index.index, index["count"]), entries.i - 1, entries.j - 1] = entries.value
    return drawn + drawn.transpose(0, 2, 1)


def sums(matrices, groups):
    """A node without a group has no bridges, and is none for others."""
    groups = pd.Series(groups).reindex(ROWS.columns)
    known = groups.notna().to_numpy()
    across = (groups.to_numpy()[:, None] != groups.to_numpy()) & known
    bridges = matrices * np.where(known[:, None], across, np.nan)
    return dict(zip(["strength", "expected_influence", *BRIDGES],
                    [each.sum(-1) for one in (matrices, bridges) for each in (abs(one), one)]))


def paths(matrix):
    graph = networkx.from_numpy_array(np.divide(1, abs(matrix), where=matrix != 0, out=0 * matrix))
    between = networkx.betweenness_centrality(graph, weight="weight", normalized=False)
    return 1 / networkx.floyd_warshall_numpy(graph).sum(1), 2 * np.array(list(between.values()))


def middle(draws):
    return np.quantile(draws, [0.025, 0.975], method="weibull")  # R's type 6


def explained(rows, given=None):
    """Each column's adjusted R² on the others, of what the design `given` leaves of it."""
    rows = np.asarray(rows, dtype=float)
    given = np.ones((len(rows), 1)) if given is None else np.asarray(given, dtype=float)

    def variance(y, x):
        coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=None)
        return np.sum((y - x @ coefficients) ** 2) / (len(y) - rank)
    return np.array([1 - variance(y, np.c_[given, np.delete(rows, j, 1)]) / variance(y, given)
                     for j, y in enumerate(rows.T)])


def predictability(fit, folder="."):
    return fit.csv(f"{folder}/nodes").predictability.to_numpy()


@pytest.fixture(scope="module")
def bfi():
    code = "write.csv(na.omit(psych::bfi[, 1:25]), row.names = FALSE)"
    return pd.read_csv(io.StringIO(subprocess.check_output(["Rscript", "-e", code], text=True)))


@pytest.fixture(scope="module")
def dense(bfi, tmp_path_factory):
    return Fit(tmp_path_factory.mktemp("dense"), bfi, "--bootstrap 40")


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    folder = tmp_path_factory.mktemp("full")
    return Fit(folder, ROWS, f"--bootstrap 100 --stability 200 --gamma 0.05 "
                             f"--groups {table_file(folder, GROUPS)}")


@pytest.mark.parametrize("options", ["", "--gamma 0.5", "--method glasso --gamma 5"])
def test_predictability_on_bfi_is_the_regressions_at_any_penalty(tmp_path, bfi, options):
    assert predictability(Fit(tmp_path, bfi, options)) == pytest.approx(explained(bfi), abs=1e-6)


@pytest.mark.parametrize("option, column", [("adjust", "g"), ("subject", "s")])
def test_predictability_leaves_out_what_covariates_and_subjects_explain(tmp_path, option, column):
    levels = pd.get_dummies(SIDES[column]).astype(float)
    shifted = ROWS.add(levels @ (3 * np.sin(np.arange(levels.shape[1]))), axis=0)
    fit = Fit(tmp_path, shifted.join(SIDES[column]), f"--{option} {column}")
    assert predictability(fit) == pytest.approx(explained(shifted, levels), abs=0.005)


def test_predictability_of_groups_and_of_a_covariance_is_that_of_their_rows(tmp_path):
    fit = Fit(tmp_path, SIDES, "--by g --ignore s")
    assert predictability(fit, "network-1") == pytest.approx(explained(ROWS[:75]))
    assert predictability(fit, "network-2") == pytest.approx(explained(ROWS[75:]))
    fit = Fit(tmp_path, ROWS.cov(), "--input covariance --n 150")
    assert predictability(fit) == pytest.approx(explained(ROWS))


def test_predictability_with_lags_counts_the_earlier_values(tmp_path):
    series = ROWS.ewm(alpha=0.3).mean().to_numpy()
    expected = explained(np.c_[series[1:], series[:-1]])[:6]
    assert predictability(Fit(tmp_path, named(series), "--lags 1")) == pytest.approx(expected,
                                                                                     abs=0.005)


@pytest.mark.parametrize("strength", [0, 0.48])
def test_predictability_is_near_the_truth_where_variables_outnumber_rows(tmp_path, strength):
    precision = np.eye(150) - strength * (np.eye(150, k=1) + np.eye(150, k=-1))
    found = predictability(Fit(tmp_path, chain_rows(100, 150, 1, strength), "--gamma 0.3"))
    assert found.mean() == pytest.approx(1 - np.mean(1 / np.diag(np.linalg.inv(precision))),
                                         abs=0.03)


@pytest.mark.parametrize("options", ["--missing em", "--missing pairwise --correlation spearman"])
def test_predictability_with_gaps_is_that_of_the_complete_rows(tmp_path, options):
    rows = chain_rows(3000, 8, 1)
    gaps = np.random.default_rng(2).random(rows.shape) < 0.1
    assert predictability(Fit(tmp_path, rows.mask(gaps), options)) == pytest.approx(explained(rows),
                                                                                    abs=0.03)


def test_log_ratios_have_no_predictability(tmp_path):
    fit = Fit(tmp_path, np.exp(ROWS), "--transform clr")
    assert np.isnan(predictability(fit)).all() and "Predictability" not in methods(fit)


@pytest.mark.parametrize("options", ["", "--missing em", "--correlation polychoric"])
def test_noise_is_not_predictable(tmp_path, options):
    rng = np.random.default_rng(1)
    noise = named(rng.normal(size=(150, 25))).round().clip(-1, 1)
    gaps = rng.random(noise.shape) < (0.2 if "missing" in options else 0)
    assert predictability(Fit(tmp_path, noise.mask(gaps), f"--gamma 0.2 {options}")).mean() < 0.06


@pytest.mark.parametrize("groups", [GROUPS, {"x2": "a", "x3": "b", "x4": "c", "x5": "c"}, None],
                         ids=["all", "some", "blocks"])
def test_bridges_sum_the_edges_to_other_groups_whenever_those_are_given(tmp_path, groups):
    flags = ["--groups", str(table_file(tmp_path, groups))] if groups else []
    first = Fit(tmp_path, ROWS, " ".join(flags) + RESAMPLES)
    later = Fit(tmp_path, ROWS, RESAMPLES)
    nodes = first.csv("nodes", index_col=0)
    expected = sums(weights(first), groups or nodes.block)
    for name in BRIDGES:
        assert nodes[name].to_numpy() == pytest.approx(expected[name], nan_ok=True)
    for table in ["nodes", "stability", "bootstrap_nodes", "bootstrap_differences"]:
        pd.testing.assert_frame_equal(exported(later, table, *flags), first.csv(table))
    assert export(later, "--what", "methods", *flags).stdout == methods(first)
    assert ("Louvain" in methods(first)) == (groups is None)


@pytest.mark.parametrize("name", BRIDGES)
def test_the_cs_of_bridges_follows_from_the_subsamples(full, name):
    whole = sums(weights(full), GROUPS)[name]
    kept = np.array([one.std() > 0 and np.corrcoef(whole, one)[0, 1] > 0.7
                     for one in sums(resamples(full, "stability"), GROUPS)[name]])
    stable = np.linspace(0.05, 0.75, 10)[kept.reshape(20, 10).mean(0) > 0.95]
    assert full.csv("stability", index_col=0).cs[name] == pytest.approx(max(stable, default=0))


def test_ranges_of_nodes_and_of_differences_follow_from_the_resamples(full):
    drawn = np.array([weights(full), *resamples(full, "bootstrap")])  # the estimate comes first
    values = sums(drawn, GROUPS)
    values["closeness"], values["betweenness"] = np.swapaxes([paths(one) for one in drawn], 0, 1)
    draws = {(statistic, name): column for statistic, matrix in values.items()
             for name, column in zip(ROWS, matrix.T)}
    nodes = full.csv("bootstrap_nodes")
    assert sorted(zip(nodes.statistic, nodes.name)) == sorted(draws)
    for name, statistic, *found in nodes.itertuples(index=False):
        assert found == pytest.approx([draws[statistic, name][0],
                                       *middle(draws[statistic, name][1:])])

    for i, j in itertools.combinations(range(6), 2):
        draws["edge", f"x{i + 1}--x{j + 1}"] = drawn[:, i, j]
    differences = full.csv("bootstrap_differences")
    assert len(differences) == 6 * 15 + len(full.edges) * (len(full.edges) - 1) // 2
    for statistic, first, second, *found in differences.itertuples(index=False):
        difference = draws[statistic, first] - draws[statistic, second]
        assert found == pytest.approx(middle(difference[1:]))


@pytest.mark.parametrize("options", ["", "--by g --gamma-joint 0.1"])
def test_above_50_variables_the_printed_command_gives_the_differences(tmp_path, options):
    data = chain_rows(150, 51, 1).join(SIDES[["g"]] if options else [])
    fit = Fit(tmp_path, data, f"--gamma 0.5 --bootstrap 3 {options}")
    assert not list(fit.out.rglob("bootstrap_differences.csv"))
    run_eagl(*shlex.split(re.search(r"^  eagl (export .*)", fit.summary, re.M)[1]), cwd=tmp_path)
    found = pd.read_csv(tmp_path / "bootstrap_differences.csv")
    assert sum(found.statistic == "strength") == 51 * 50 // 2


# A paragraph has each of these words only where its case expects them.
CLAIMS = """left out|Missing values|EM algorithm|pairwise|Pearson|Spearman|Kendall|polychoric|\
cross-validation|Bayesian information|StARS|We fixed|jointly|autoregression|sampler|adjusted for|\
own mean level|bootstrap|selecting the penalty again|CS coefficient|not tested|\
log-ratios""".split("|")
USUAL = "Pearson|cross-validation|"


@pytest.mark.parametrize("data, options, says", [
    (ROWS, "--missing em --folds 4", USUAL + "150 observations of 6 variables|4-fold"),
    (GAPS, "", USUAL + "144 observations|left out 6 further observations"),
    (GAPS, "--missing em", USUAL + "150 observations|Missing values (0.67%)|EM algorithm"),
    (GAPS, "--missing pairwise", USUAL + "Missing values|pairwise"),
    (ROWS.assign(x1=1), "--fdr 0.1", USUAL + "of 5 variables|rate of 10%"),
    (ROWS, "--correlation spearman --select bic", "Spearman|the Bayesian information"),
    (ROWS, "--correlation kendall --select ebic --ebic-xi 0.25",
     "Kendall|extended Bayesian information|0.25"),
    (ROWS.round().clip(-1, 1), "--correlation polychoric --select stars", "polychoric|StARS"),
    (ROWS, "--gamma 0.2 --no-tests --bootstrap 3",
     "Pearson|We fixed the penalty (γ = 0.2)|not tested|3 nonparametric bootstrap"),
    (np.exp(ROWS), "--transform clr", USUAL + "log-ratios"),
    (SIDES, "--adjust g --ignore s", USUAL + "adjusted for g by linear regression"),
    (ROWS.round().clip(-1, 1).assign(g=SIDES.g), "--adjust g --correlation polychoric",
     "polychoric|cross-validation|adjusted for g by regression (ordered probit"),
    (SIDES, "--by g --ignore s", USUAL + "a (n = 75) and b (n = 75)|jointly"),
    (SIDES, "--by g --ignore s --joint none", USUAL + "the penalty of each group"),
    (SIDES, "--subject s --ignore g", USUAL + "from 15 subjects|own mean level"),
    (SIDES.assign(g=SIDES.s % 2), "--subject s --by g --joint none --no-tests",
     USUAL + "15 subjects|own mean level|not tested"),
    (SIDES, "--subject s --ignore g --lags 1",
     USUAL + "own mean level|autoregression of order 1|for 135 observations|"
     "coefficients with standard errors from a jackknife"),
    (ROWS[:50], "--lags 1", USUAL + "autoregression|regression coefficients, at a false"),
    (ROWS, "--lags 2", USUAL + "autoregression of order 2|for 148 observations"),
    (ROWS, "--method bayes --sweeps 40 --chains 3", "sampler ran 3 chains of 40 sweeps"),
], ids=lambda value: value if isinstance(value, str) and value.startswith("--") else "")
def test_the_methods_say_what_was_done_and_nothing_else(tmp_path, data, options, says):
    paragraph = methods(Fit(tmp_path, data, options)).split("\n")[0]
    assert [words for words in says.split("|") if words not in paragraph] == []
    assert [claim for claim in CLAIMS if claim in paragraph and claim not in says] == []


@pytest.mark.parametrize("options", [
    *(f"--method {name}" for name in """glasso gen t-gen gridge t-gridge scad mcp adaptive t-eagl
      ea-gridge eagl-plus fdr bayes ledoit-wolf""".split()),
    "--transform nonparanormal --select stars", "--missing em --select ebic" + RESAMPLES,
    "--lags 1", "--missing pairwise --correlation kendall"])
def test_each_citation_has_its_reference_and_each_reference_is_cited(tmp_path, options):
    paragraph, references, *_ = methods(Fit(tmp_path, GAPS, options)).split("\n\n")
    cited = re.findall(r"[(;] ?([^(),;&]+?)(?: et al\.| & [^,]+)?, (\d{4})(?=[);])", paragraph)
    listed = re.findall(r"^([^,.\n]+)[,.].*?\((\d{4})\)", references, re.M)
    assert set(cited) == set(listed) and len(listed) >= 5


def test_the_methods_follow_later_resamples_but_a_users_own_file_stays(tmp_path):
    fit = Fit(tmp_path, ROWS)
    again = ["fit", fit.out.with_suffix(".csv"), "--out", fit.out, "--bootstrap"]
    run_eagl(*again, 7, "--stability", 10)
    assert "7 nonparametric bootstrap resamples, selecting the penalty again" in methods(fit)
    assert f"edge {fit.csv('stability').cs[0]:.2f}" in methods(fit)
    (fit.out / "methods.txt").write_text("My own words.\n")
    assert "methods.txt is not from a fit" in run_eagl(*again, 9).stderr
    assert methods(fit) == "My own words.\n"
    assert "9 nonparametric" in export(fit, "--what", "methods").stdout


def test_failed_resamples_are_counted_and_left_out(tmp_path):
    fit = Fit(tmp_path, ROWS.assign(x6=np.eye(150)[0]), "--gamma 0 --bootstrap 20", status=1)
    drawn = resamples(fit, "bootstrap")
    assert re.search(rf"{len(drawn)} nonparametric .*\({20 - len(drawn)} more failed", methods(fit))
    assert list(fit.csv("bootstrap_nodes").loc[0, ["lower", "upper"]]) == pytest.approx(
        middle(abs(drawn[:, 0]).sum(1)))


def test_each_figure_of_the_report_can_be_exported(full):
    shown = re.findall(r'<figure id="(.*?)"', (full.out / "report.html").read_text())
    assert set(shown) == set(FIGURES) - {"significant-edges"}
    assert all(texts(svg(full, name)) for name in FIGURES)


def test_a_circle_keeps_groups_together_and_a_key_has_the_long_labels(full, tmp_path):
    groups = table_file(tmp_path, dict(zip(ROWS, "ababab")))
    svg(full, "network", "--layout", "circle", "--groups", groups, "--save-layout", tmp_path / "at")
    at = pd.read_csv(tmp_path / "at", index_col=0).loc[["x1", "x3", "x5", "x2", "x4", "x6"]]
    turned = (at.x - at.x.mean() + 1j * (at.y - at.y.mean())).to_numpy()
    assert turned == pytest.approx(turned[0] * np.exp(-2j * np.pi * np.arange(6) / 6), abs=1e-3)
    key = table_file(tmp_path, {"x2": "Sleep < 6 h, & tired"})
    assert "x2: Sleep < 6 h, & tired" in texts(svg(full, "network", "--key", key))


def test_long_names_become_numbers_with_a_key(tmp_path):
    data = ROWS.add_prefix("In the last two weeks I have often felt much as is said in item ")
    shown = texts(svg(Fit(tmp_path, data), "network"))
    assert all(f"{k}" in shown and f"{k}: {name}" in " ".join(shown)
               for k, name in enumerate(data, 1))


def test_a_ring_covers_the_share_that_is_explained(full):
    marks = list(svg(full, "predictability").iter())
    angles = {}
    for sector, node in zip(marks, marks[1:]):
        if node.get("data-name"):
            points = np.array(re.findall(r"[\d.]+", sector.get("d")), float).reshape(-1, 2)
            right, down = points[-1] - points[0]
            angles[node.get("data-name")] = np.arctan2(right, -down) / (2 * np.pi) % 1
    assert angles == pytest.approx(dict(zip(ROWS, explained(ROWS))), abs=0.005)


def test_a_dense_estimate_leads_with_its_significant_edges(dense):
    assert re.search(r'<figure id="(.*?)"', (dense.out / "report.html").read_text())[1] == \
        "significant-edges"
    tests = dense.csv("tests").query("q <= 0.05 and selected == 1")
    drawn = [float(mark.get("data-edge").split()[2])
             for mark in svg(dense, "significant-edges").iterfind(".//*[@data-edge]")]
    assert sorted(drawn) == pytest.approx(sorted(tests.penalised_partial_correlation), rel=1e-5)


def test_the_bootstrap_figure_shows_doubtful_edges_beside_the_strongest(dense):
    edges = dense.csv("bootstrap").sort_values("partial_correlation", key=abs, ascending=False)
    doubtful = edges[40:].query("lower <= 0 <= upper")[:40]
    shown = {pair for text in texts(svg(dense, "bootstrap"))
             for pair in re.findall(r"^(\w\d)\W+(\w\d) \(\d+%\)", text)}
    assert shown == {row[:2] for row in pd.concat([edges[:40], doubtful]).itertuples(index=False)}


def test_both_partial_correlations_stand_together(full):
    inverse = np.linalg.inv(ROWS.cov())
    plain = pd.DataFrame(-inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal())),
                         ROWS.columns, ROWS.columns)
    for _, row in full.csv("tests").iterrows():
        pair = row["from"], row["to"]
        assert row.partial_correlation == pytest.approx(plain.loc[pair])
        assert row.penalised_partial_correlation == full.edges.get(pair, 0)
    (a, b), value = next(iter(full.edges.items()))
    assert re.search(rf"penalised .{abs(value):.3f}, unpenalised .{abs(plain.loc[a, b]):.3f}.*{b}",
                     full.summary)


def test_graphml_carries_the_tables(full):
    graph = networkx.parse_graphml(export(full, "--format", "graphml").stdout)
    graph = networkx.relabel_nodes(graph, dict(graph.nodes(data="name")))
    assert dict(graph.nodes(data="group")) == GROUPS
    for name, values in full.csv("nodes", index_col=0).items():
        assert dict(graph.nodes(data=name)) == values.to_dict()
    for table, column in [("tests", "q"), ("bootstrap", "frequency")]:
        values = full.csv(table, index_col=[0, 1])[column]
        assert all(graph.edges[pair][column] == values[pair] for pair in full.edges)


@pytest.mark.parametrize("flag, name", [
    *(("--what", name) for name in ["bootstrap_nodes", "bootstrap_differences", "stability"]),
    *(("--figure", name) for name in [*FIGURES[7:], "temporal", "probabilities"])])
def test_what_a_fit_lacks_comes_by_doing_as_the_message_says(tmp_path, flag, name):
    advice = export(Fit(tmp_path, ROWS, "--select bic"), flag, name, status=2).stderr
    export(Fit(tmp_path, ROWS, re.search(r"with (--\w+ \w+)", advice)[1]), flag, name)


@pytest.mark.parametrize("data, options", [
    (ROWS, "--gamma 5" + RESAMPLES), (ROWS, "--gamma 5 --stability 10"),
    (ROWS[["x1"]], RESAMPLES), (ROWS[["x1", "x2"]], RESAMPLES), (ROWS, "--bootstrap 1"),
    (ROWS, "--groups {}" + RESAMPLES), (ROWS.assign(x2=1), RESAMPLES),
    (np.exp(ROWS), "--transform clr" + RESAMPLES), (ROWS, "--method bayes" + RESAMPLES),
    (SIDES, "--by g --ignore s" + RESAMPLES),
], ids="empty empty-stability one two one-resample one-group constant clr bayes by".split())
def test_an_odd_fit_draws_each_figure_or_asks_for_something_that_it_lacks(tmp_path, data, options):
    fit = Fit(tmp_path, data, options.format(table_file(tmp_path, dict.fromkeys(ROWS, "a"))))
    assert not re.search(r"\bnan\b|between 1 ", methods(fit))
    listed = export(fit, "--what", "figures").stdout.split()
    for name in FIGURES[2:]:
        drawn = name in listed or (name == "predictability" and "clr" not in options)
        done = export(fit, "--figure", name, status=0 if drawn else 2)
        assert not re.search(r"\b(nan|inf)\b", done.stdout + done.stderr)
        assert not any(flag in options for flag in re.findall(r"again with (--\w+)", done.stderr))


def test_a_fit_of_the_release_gives_the_new_outputs_or_says_what_to_do(tmp_path):
    fit = Fit.__new__(Fit)
    fit.out = shutil.copytree(ROOT / "tests/store/format-1-resampled/resampled", tmp_path / "old")
    assert list(exported(fit, "bootstrap_nodes").loc[0, ["lower", "upper"]]) == pytest.approx(
        middle(abs(resamples(fit, "bootstrap")[:, 0]).sum(1)))
    assert set(BRIDGES) <= set(exported(fit, "stability").statistic)
    assert "Fit the data again" in export(fit, "--what", "methods").stdout
    assert "fit the data again" in export(fit, "--figure", "predictability", status=2).stderr
    assert all(texts(svg(fit, name)) for name in FIGURES if name != "predictability")


def test_an_r_fit_of_the_release_gives_the_new_outputs(tmp_path):
    run_r(f"""
        library(eagl)
        old <- readRDS("{ROOT}/tests/released/saved.rds")$objects$fit
        weights <- diag(5) - cov2cor(old$precision)
        across <- abs(weights[1:2, 3:5])
        stopifnot(all.equal(qgraph::getWmat(old), weights), nrow(old$bootstrap_nodes) == 30,
                  grepl("Fit the data again", old$methods_text),
                  all.equal(old$nodes$bridge_strength, unname(c(rowSums(across), colSums(across)))))
        """, tmp_path)
