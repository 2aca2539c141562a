"""The options that prepare data, each against the same steps in pandas, NumPy or R."""
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from fits import INVERSE, Fit, chain_edges, chain_rows, named
from results_file import read_table
from test_applications import (CLASSIFICATION, PORTFOLIO, monthly_returns, run_on, two_classes,
                               weights)

DATA = chain_rows(120, 5, 1)
AMOUNTS = np.exp(DATA + 3)
COUNTS = np.floor(np.exp(DATA + 1)).astype(int)
ITEMS = (1.2 * DATA).round().clip(-2, 2).astype(int) + 3
FIXED = "--method glasso --gamma 0.1 --tol 1e-9 "


def same_network(a, b):
    assert list(a.precision) == list(b.precision)
    assert a.precision.to_numpy() == pytest.approx(b.precision.to_numpy(), rel=1e-6, abs=1e-8)


def centred_by_row(frame):
    return frame.sub(frame.mean(axis=1), axis=0)


def with_gaps(frame, share=0.1):
    return frame.mask(np.random.default_rng(9).random(frame.shape) < share)


@pytest.mark.parametrize("missing", ["drop", "pairwise"])
@pytest.mark.parametrize("transform, data, by_hand", [
    ("log", AMOUNTS, np.log),
    ("log", COUNTS, np.log1p),
    ("clr", AMOUNTS, lambda x: centred_by_row(np.log(x))),
    ("clr", COUNTS, lambda x: centred_by_row(np.log1p(x))),
    ("difference", DATA, lambda x: x.diff()[1:]),
    ("log-return", AMOUNTS, lambda x: np.log(x).diff()[1:])])
def test_a_transform_is_that_of_pandas(tmp_path, transform, data, by_hand, missing):
    data, options = with_gaps(data, 0.03), FIXED + "--missing " + missing
    same_network(Fit(tmp_path, data, f"{options} --transform {transform}"),
                 Fit(tmp_path, by_hand(data), options))


@pytest.mark.parametrize("select, most_edges", [("cv", 435 / 2), ("ebic", 2 * 29)])
def test_log_ratios_of_counts_find_the_true_edges_whatever_the_depth(tmp_path, select, most_edges):
    rng = np.random.default_rng(1)
    signs = np.resize([1, 1, -1, -1], 30)
    shares = np.exp(chain_rows(300, 30, 1, strength=0.35).to_numpy() * signs + rng.normal(size=30))
    counts = named(np.array([rng.multinomial(int(10 ** rng.uniform(3.5, 5.5)), row / row.sum())
                             for row in shares]))
    raw = Fit(tmp_path, counts, "--select " + select)
    assert "counts" in raw.cautions and len(chain_edges(30) & set(raw.edges)) < 24

    edges = set(Fit(tmp_path, counts, "--transform clr --select " + select).edges)
    assert chain_edges(30) <= edges and len(edges) < most_edges


def test_changes_are_taken_within_each_group(tmp_path):
    data = DATA.assign(firm=np.tile(list("abcdef"), 20))
    same_network(Fit(tmp_path, data, FIXED + "--transform difference --fold-by firm"),
                 Fit(tmp_path, data.groupby("firm").diff().dropna(), FIXED))


def test_codes_for_missing_may_be_numbers_or_words(tmp_path):
    coded = DATA.astype(object)
    coded.iloc[3, 0], coded.iloc[5, 1], coded.iloc[9, 4] = "-99.990", "refused", 99
    same_network(Fit(tmp_path, coded, FIXED + "--na=-99.99,refused --na 99"),
                 Fit(tmp_path, DATA.drop([3, 5, 9]), FIXED))


def test_a_code_that_no_cell_holds_is_warned_of(tmp_path):
    assert "used equals '-99' and '99'" in Fit(tmp_path, DATA, FIXED + "--na=-99,99").log


def test_columns_keeps_what_fits_a_pattern_whatever_the_others_hold(tmp_path):
    data = DATA.set_axis(["A1", "A2", "B1", "BA", "C"], axis=1).assign(D=[1.5] * 119 + ["oops"])
    expected = Fit(tmp_path, data[["A1", "A2", "C"]], FIXED)
    same_network(Fit(tmp_path, data, FIXED + "--columns C,A*"), expected)

    turned = data.drop(columns="D").T.add_prefix("s").rename_axis("gene").reset_index()
    same_network(Fit(tmp_path, turned.assign(length=3.5), FIXED + "--transpose --columns s*,C,A*"),
                 expected)
    matrix = FIXED + "--input covariance --n 120 --columns C,A*"
    same_network(Fit(tmp_path, data.drop(columns="D").cov(ddof=0), matrix), expected)


def residuals(values, design):
    """Each column is regressed on the rows that have it."""
    design = np.column_stack([np.ones(len(design)), design]).astype(float)
    return values.apply(lambda y: y - design @ np.linalg.lstsq(
        design[y.notna()], y.dropna(), rcond=None)[0])


def confounded():
    rng = np.random.default_rng(2)
    side = pd.DataFrame({"age": rng.normal(50, 10, 120), "site": rng.choice(list("nsw"), 120)})
    shift = 0.2 * side.age + 3 * (side.site == "s")
    return DATA.add(shift, axis=0), side


@pytest.mark.parametrize("options", ["", "--missing pairwise", "--correlation kendall"])
def test_covariates_and_factors_are_regressed_out(tmp_path, options):
    values, side = confounded()
    values = with_gaps(values) if "pairwise" in options else values
    design = pd.get_dummies(side, drop_first=True)
    same_network(Fit(tmp_path, values.join(side), FIXED + options + " --adjust age,site"),
                 Fit(tmp_path, residuals(values, design), FIXED + options))


def test_covariates_are_held_fixed_behind_ordinal_items(tmp_path):
    latent = chain_rows(4000, 4, 3)
    age = np.random.default_rng(4).normal(size=4000)
    items = latent.add(age, axis=0).round().clip(-2, 2).assign(age=age)
    fit = Fit(tmp_path, items, INVERSE + " --correlation polychoric --adjust age")
    assert fit.fitted_correlations() == pytest.approx(latent.corr().to_numpy(), abs=0.04)


def test_a_factor_leaves_no_false_links_among_items_and_continuous_variables(tmp_path):
    latent = chain_rows(8000, 3, 3, strength=0.6).join(named(
        np.random.default_rng(4).normal(size=(8000, 6))).iloc[:, 3:])
    shifted = latent.add(2.0 * (np.arange(8000) % 3 == 0), axis=0)
    items = with_gaps(shifted.round().clip(-1, 2).assign(x2=shifted.x2, x6=1 * (shifted.x6 > 1)))
    fit = Fit(tmp_path, items.assign(arm=np.resize(list("abb"), 8000)),
              INVERSE + " --correlation polychoric --adjust arm --missing pairwise")
    assert fit.fitted_correlations() == pytest.approx(latent.corr().to_numpy(), abs=0.04)


def test_a_wild_cell_does_not_reach_the_ranks_through_the_slopes(tmp_path):
    data = named(np.random.default_rng(6).normal(size=(200, 4)))
    wild = data.copy()
    wild.loc[data.x4.idxmax(), ["x1", "x2"]] = 1e6
    options = INVERSE + " --correlation spearman --adjust x4"
    assert Fit(tmp_path, wild, options).fitted_correlations() == pytest.approx(
        Fit(tmp_path, data, options).fitted_correlations(), abs=0.05)


@pytest.mark.parametrize("correlation, mapped", [
    ("spearman", lambda r: 2 * np.sin(np.pi * r / 6)),
    ("kendall", lambda r: np.sin(np.pi * r / 2))])
def test_rank_correlations_are_fitted_on_the_gaussian_scale(tmp_path, correlation, mapped):
    data = with_gaps(COUNTS)
    fit = Fit(tmp_path, data, f"{INVERSE} --missing pairwise --correlation {correlation}")
    assert fit.fitted_correlations() == pytest.approx(mapped(data.corr(correlation)).to_numpy())


def test_the_held_out_loss_is_that_of_consecutive_folds_adjusted_by_their_training(tmp_path):
    values, side = confounded()
    options = "--adjust age --fold-by blocks --folds 7 --method glasso --grid 0 --scale none"
    fit = Fit(tmp_path, values.assign(age=side.age), options)

    losses = []
    design = np.column_stack([np.ones(120), side.age])
    for held_out in np.array_split(np.arange(120), 7):
        training = np.setdiff1d(np.arange(120), held_out)
        slopes = np.linalg.lstsq(design[training], values.iloc[training], rcond=None)[0]
        left = values.to_numpy() - design @ slopes
        precision = np.linalg.inv(left[training].T @ left[training] / len(training))
        test = left[held_out].T @ left[held_out] / len(held_out)
        losses.append(np.trace(test @ precision) - np.linalg.slogdet(precision)[1])
    assert fit.table("curves").criterion[0] == pytest.approx(np.mean(losses))


@pytest.mark.parametrize("options, data", [
    ("--adjust x5", DATA), ("--adjust x5 --missing pairwise", with_gaps(DATA).fillna({"x5": 0})),
    ("--correlation spearman", DATA), ("--correlation kendall --adjust x5", DATA),
    ("--correlation polychoric --missing pairwise", with_gaps(ITEMS)),
    ("--transform clr", AMOUNTS)])
def test_held_out_rows_do_not_reach_their_fold_s_training(tmp_path, options, data):
    changed = data.copy()
    changed.iloc[:24] = data.iloc[:24, ::-1].to_numpy() if "x5" not in options else data[:24] ** 3
    options += " --fold-by blocks --method glasso --grid 0.2,0.05"
    before, after = (Fit(tmp_path, rows, options).table("tasks").groupby("fold").log_det.sum()
                     for rows in (data, changed))
    assert before[1] == after[1]
    assert (before[[2, 3]] != after[[2, 3]]).all()


def test_rows_of_one_subject_share_a_fold(tmp_path):
    # With each row repeated, random folds reward a graph that fits the noise.
    noise = named(np.random.default_rng(5).normal(size=(30, 12)))
    data = pd.concat([noise.assign(subject=[f"s{k}" for k in range(30)])] * 6, ignore_index=True)
    assert len(Fit(tmp_path, data).edges) > 50
    assert len(Fit(tmp_path, data, "--fold-by subject").edges) < 15


@pytest.mark.parametrize("selection", ["--select cv", "--select bic", "--method eagl-plus",
                                       "--method gridge --no-sparsify"])
@pytest.mark.parametrize("options", [
    "--correlation spearman", "--correlation kendall --folds 360", "--correlation polychoric",
    "--adjust age --fold-by site --folds 3", "--transform log --fold-by blocks"])
def test_each_remedy_finds_a_chain_with_each_selector_and_gaps(tmp_path, options, selection):
    if "bic" in selection:
        options = options.split(" --folds")[0]
    items = (1.2 * chain_rows(360, 5, 2)).round().clip(-2, 2) + 3
    data = with_gaps(items, 0.05).join(pd.concat([confounded()[1]] * 3, ignore_index=True))
    fit = Fit(tmp_path, data, f"{options} {selection} --missing pairwise --columns x*")
    assert set(list(fit.edges)[:4]) == chain_edges(5)


@pytest.mark.parametrize("data, options, said", [
    (AMOUNTS.assign(x3=[1.5] * 6 + [-2] + [2.5] * 113), "--transform log", ["row 7 of 'x3' is -2"]),
    (AMOUNTS.assign(x3=[0.5, 0] * 60), "--transform clr", ["row 2 of 'x3' is 0"]),
    (DATA, "--transform log-return", ["may already be changes"]),
    (DATA, "--adjust x11", ["no column 'x11'", "did you mean 'x1'"]),
    (DATA, "--fold-by site", ["no column 'site'"]),
    (DATA, "--columns y*", ["no column 'y*'"]),
    (DATA.assign(site=["a", "b", "c"] * 40), "--fold-by site", ["3 groups", "site", "5 folds"]),
    (ITEMS.assign(x2=3), "--correlation polychoric", ["one level", "'x2'"]),
    (DATA.assign(site="a"), "--adjust site", ["'site' has one value"]),
    (DATA.assign(age=[*range(119), "4o"]), "--adjust age", ["'4o'", "'age'"]),
    (DATA.assign(who=[f"w{k}" for k in range(120)]), "--adjust who", ["'who'", "in every row"]),
    (DATA.assign(twice=2 * DATA.x1), "--adjust twice", ["all the variance of 'x1'"]),
    (DATA.corr(), "--input covariance --n 120 --correlation kendall", ["rows of data"]),
    (DATA, "--method ledoit-wolf --correlation kendall", ["--correlation"])])
def test_bad_input_is_refused_with_its_place(tmp_path, data, options, said):
    fit = Fit(tmp_path, data, options, status=2)
    assert all(text in fit.log for text in said), fit.log
    assert not fit.out.exists()


def test_a_portfolio_takes_prices_and_the_other_keys(tmp_path):
    returns = monthly_returns(31)
    prices = returns.assign(**np.exp(returns.drop(columns="Date").cumsum()), note=7.5)
    keys = ["correlation=spearman", "fold_by=blocks"]
    run_on(tmp_path / "prices", PORTFOLIO, prices, *keys, "transform=log-return",
           "columns=['A', 'B', 'C', 'D', 'E', 'F']")
    run_on(tmp_path / "returns", PORTFOLIO, returns[1:], *keys)
    assert weights(tmp_path / "prices/out") == pytest.approx(weights(tmp_path / "returns/out"),
                                                             abs=1e-3)


def test_a_classification_keeps_a_subject_on_one_side_and_adjusts_its_test_rows(tmp_path):
    def error(name, data, *keys):
        run_on(tmp_path / name, CLASSIFICATION, data, *keys)
        return read_table(tmp_path / name / "out", "results").error.mean()

    # Nothing tells the classes apart, but a subject's other rows give its class away.
    noise = two_classes(rows=40, columns=200, shift=0).assign(who=[f"w{k}" for k in range(40)])
    repeated = pd.concat([noise] * 5, ignore_index=True)
    assert error("leaky", repeated) < 0.2 < 0.3 < error("grouped", repeated, "fold_by=who")

    data = two_classes(rows=400, columns=10)
    batch = np.random.default_rng(3).normal(size=400)
    shifted = data.assign(**data.drop(columns="class").add(30 * batch, axis=0), batch=batch)
    assert error("adjusted", shifted, "adjust=batch") < 0.1 < error("raw", shifted, "ignore=batch")


def test_weights_in_a_study_forbid_an_edge_of_the_screened_variables(tmp_path):
    data = two_classes(columns=12)
    names = list(data)[:-1]
    forbidden = pd.DataFrame(0.0, names, names)
    forbidden.loc["g10", "g11"] = forbidden.loc["g11", "g10"] = np.inf
    forbidden.to_csv(tmp_path / "weights.csv")
    run_on(tmp_path, CLASSIFICATION + 'weights = "weights.csv"', data, "replications=1")
    entries = read_table(tmp_path / "out", "estimates/entries")
    assert len(entries) == 54 and entries.query("i == 11 and j == 12").empty


@pytest.fixture(scope="module")
def qgraph(tmp_path_factory):
    """The files and choices of tests/e2e/qgraph.R."""
    folder = tmp_path_factory.mktemp("qgraph")
    subprocess.run(["Rscript", ROOT / "tests/e2e/qgraph.R"], cwd=folder, check=True)
    return folder, pd.read_csv(folder / "chosen.csv", index_col=0, float_precision="round_trip")


def as_qgraph(folder, file, largest, options=""):
    grid = ",".join(map(str, np.geomspace(largest, largest / 100, 100)))
    return Fit(folder, file, f"--method glasso --no-penalize-diagonal --select ebic --tol 1e-6 "
                             f"--grid {grid} {options}")


def test_the_big_five_items_give_the_networks_of_qgraph(tmp_path, qgraph):
    folder, chosen = qgraph
    for correlation, gamma, edges in [("pearson", 0.03658915, 158),
                                      ("polychoric", 0.02480378, 184)]:
        fit = as_qgraph(tmp_path, folder / "bfi.csv", chosen.largest[correlation],
                        "--correlation " + correlation)
        assert (fit.gamma, len(fit.edges)) == (pytest.approx(gamma, abs=1e-7), edges)
        assert ("ordinal" in fit.cautions) == (correlation == "pearson")


def test_simulated_sets_select_the_lambda_of_qgraph(tmp_path, qgraph):
    folder, chosen = qgraph
    for name, row in chosen.drop(["pearson", "polychoric"]).iterrows():
        fit = as_qgraph(tmp_path, folder / f"{name}.csv", row.largest)
        assert fit.gamma == pytest.approx(row["lambda"]), name
