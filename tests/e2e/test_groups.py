"""`eagl fit --by`: joint fits and tests of differences, checked with NumPy and SciPy."""
import io
import itertools
import re
from xml.etree import ElementTree

import anndata
import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import Fit, chain_edges, chain_rows, named
from formats import run_r
from joint_oracle import Joint
from results_file import stored_matrix
from scipy import stats
from several import (PLAIN, benjamini_hochberg, browser_fixture, csv_files, pairs_of,  # noqa: F401
                     precisions, significant, stacked, text_of_page, three_groups, with_gaps)
from simulations import pairs, partial_correlations

GROUPS = three_groups()
DATA = stacked(GROUPS)
FIXED = "--by g --gamma 0.05 --gamma-joint 0.02"


def covariances(groups):
    return np.array([rows.cov(ddof=0) for rows in groups])


def weights(groups, kind="sqrt"):
    sizes = np.array([len(rows) for rows in groups]) ** {"equal": 0, "sqrt": 0.5, "size": 1}[kind]
    return sizes / sizes.mean()


def rows_with_covariance(n, covariance):
    noise = np.random.default_rng(n).normal(size=(n, len(covariance)))
    basis = np.linalg.qr(noise - noise.mean(0))[0]
    return named(np.sqrt(n) * basis @ np.linalg.cholesky(covariance).T)


@pytest.mark.parametrize("penalty, w, lasso, joint, objective, entries", [
    ("group", [1, 1, 1], 0.1, 0.1, 15.766286, [-0.39497, -0.08934, -0.67416]),
    ("chain", [1, 1, 1], 0.1, 0.1, 15.606847, [-0.32787, -0.32787, -0.63291]),
    ("fused", [1, 1, 1], 0.1, 0.1, 15.775761, [-0.46309, -0.32171, -0.46309]),
    ("fused-all", [1, 1, 1], 0.1, 0.1, 15.802331, [-0.43500, -0.36200, -0.43500]),
    ("fused-all", [0.2, 0.3, 0.5], 0.03, 0.03, 4.988409, [-0.45343, -0.41014, -0.53627]),
    ("group", [0.2, 0.3, 0.5], 0, 0.1, 5.083865, [-0.31767, -0.14135, -0.69002])])
def test_the_values_of_jgl_gglasso_and_nilearn(tmp_path, penalty, w, lasso, joint, objective,
                                               entries):
    lags = abs(np.subtract.outer(range(6), range(6)))
    matrices = np.array([rho ** lags for rho in (0.5, 0.2, 0.7)])
    data = stacked(rows_with_covariance(round(100 * share), matrix)
                   for share, matrix in zip(w, matrices))
    found = precisions(Fit(tmp_path, data, f"--by g {PLAIN} --joint {penalty} --by-weights size "
                           f"--gamma {lasso / np.mean(w)} --gamma-joint {joint / np.mean(w)}"))
    assert found[:, 0, 1] == pytest.approx(entries, abs=1e-5)
    assert Joint(matrices, w, penalty, lasso, joint).objective(found) == pytest.approx(
        objective, abs=1e-6)


@pytest.mark.parametrize("penalty", ["fused", "group", "chain", "fused-all"])
@pytest.mark.parametrize("seed", range(6))
def test_random_problems_agree_with_admm_and_pass_an_outside_certificate(tmp_path, penalty, seed):
    random = np.random.default_rng([seed, len(penalty), ord(penalty[0])])
    p = random.integers(3, 15)
    groups = [chain_rows(random.integers(8, 60), p, random, random.uniform(-0.45, 0.45))
              * random.uniform(0.6, 1.5, p) for _ in range(random.integers(2, 7))]
    lasso, joint = random.uniform(0.03, 0.2), random.uniform(0.005, 0.1)
    kind, diagonal = ["sqrt", "size", "equal"][seed % 3], seed % 2 == 1
    options = (f"--by g --method glasso --scale none --joint {penalty} --by-weights {kind} "
               f"--gamma {lasso} --gamma-joint {joint}")
    options += " --no-penalize-diagonal" * (not diagonal)
    problem = Joint(covariances(groups), weights(groups, kind), penalty, lasso, joint, diagonal)

    found = precisions(Fit(tmp_path, stacked(groups), options + " --tol 1e-9"))
    assert found == pytest.approx(problem.solve(), abs=1e-5)
    assert problem.certificate(found) <= 1e-8
    assert problem.certificate(precisions(Fit(tmp_path, stacked(groups), options))) <= 1e-4


@pytest.mark.parametrize("penalty", ["fused", "group", "chain"])
def test_eagl_is_a_multiple_of_glasso_and_returns_to_each_group_s_units(tmp_path, penalty):
    groups = [rows * 10.0 ** np.arange(k - 2, k + 3) + k for k, rows in enumerate(GROUPS)]
    fit = Fit(tmp_path, stacked(groups), f"--by g --joint {penalty} --gamma 0.2 --alpha 0.25 "
              "--gamma-joint 0.04 --tol 1e-9")
    glasso = Joint(np.array([rows.corr() for rows in groups]), weights(groups), penalty,
                   0.25 * 0.2, 0.04, penalize_diagonal=True).solve()
    units = np.array([np.outer(rows.std(ddof=0), rows.std(ddof=0)) for rows in groups])
    assert precisions(fit) * units == pytest.approx((1 + 0.75 * 0.2) * glasso, abs=1e-5)


def test_the_default_penalty_is_fused_and_takes_the_options_of_a_joint_fit(tmp_path):
    expected = Joint(covariances(GROUPS), weights(GROUPS), "fused", 0.05, 0.02).solve()
    for options in [FIXED, "--by g --grid 0.05,5 --second-grid 0.02"]:
        assert precisions(Fit(tmp_path, DATA, f"{options} {PLAIN}")) == pytest.approx(
            expected, abs=1e-5)


@pytest.mark.parametrize("options, joint", [
    ("--select ebic", "--joint none"), ("--method scad --gamma 0.1", ""),
    ("--method ledoit-wolf", ""), ("--method fdr", ""),
    ("--gamma 0.1", "--joint group --gamma-joint 0 --by-weights equal")])
def test_without_a_joint_penalty_each_group_is_fitted_as_it_is_alone(tmp_path, options, joint):
    options += " --tol 1e-9" * ("ledoit" not in options and "fdr" not in options)
    fit = Fit(tmp_path, DATA, f"--by g {options} {joint}")
    alone = [Fit(tmp_path, rows, options) for rows in GROUPS]
    assert precisions(fit) == pytest.approx(np.array([own.precision for own in alone]), abs=1e-7)
    assert list(fit.csv("networks").edges) == [len(own.edges) for own in alone]


@pytest.mark.parametrize("selector", ["cv", "ebic"])
def test_both_penalties_are_selected_and_like_groups_borrow_more(tmp_path, selector):
    chosen = []
    for strengths in [(0.4, 0.4, 0.4), (0.4, -0.4, 0)]:
        groups = [chain_rows(100, 12, k, strength) for k, strength in enumerate(strengths)]
        fit = Fit(tmp_path, stacked(groups), f"--by g {PLAIN} --select {selector}")
        curve, joint = fit.table("curves"), fit.table("results").gamma_joint[0]
        best = curve.loc[curve.criterion.idxmin()]
        assert (best.gamma, best.gamma_joint) == (fit.gamma, joint)
        assert curve.gamma.nunique() > 2 and curve.gamma_joint.nunique() > 2
        problem = Joint(covariances(groups), weights(groups), "fused", fit.gamma, joint)
        assert problem.certificate(precisions(fit)) <= 1e-8
        assert re.search(f"gamma_joint .*selected by {selector}", fit.summary)
        chosen.append(joint)
    assert chosen[0] > 2 * chosen[1]


def fisher_partials(rows):
    return np.arctanh(pairs(partial_correlations(np.linalg.inv(np.cov(rows.T)))))


def differences_in_order(fit):
    return fit.csv("differences").sort_values(["first", "second", "from", "to"], ignore_index=True)


def test_differences_are_those_of_fisher_s_z(tmp_path):
    """The rows have light tails, since heavy ones count as fewer rows."""
    random = np.random.default_rng(4)
    groups = [named(random.uniform(-1, 1, rows.shape) @ np.linalg.cholesky(rows.cov()).T)
              for rows in GROUPS]
    fit = Fit(tmp_path, stacked(groups), "--by g")
    found = differences_in_order(fit)
    assert list(found) == "first second from to difference lower upper p q".split()
    differences, sizes, p_values = [], [], []
    for first, second in itertools.combinations(groups, 2):
        freedom = np.array([len(first), len(second)]) - 5
        variances = 1 / (freedom - 1)
        welch = variances.sum() ** 2 // (variances ** 2 / freedom).sum()
        differences.append(np.tanh(fisher_partials(first)) - np.tanh(fisher_partials(second)))
        sizes.append(abs(fisher_partials(first) - fisher_partials(second)) / variances.sum() ** 0.5)
        p_values.append(2 * stats.t.sf(sizes[-1], welch))
    assert found.difference.to_numpy() == pytest.approx(np.ravel(differences), abs=1e-9)
    assert found.p.to_numpy() == pytest.approx(np.ravel(p_values), rel=1e-6)
    assert found.q.to_numpy() == pytest.approx(benjamini_hochberg(found.p))
    assert ((found.lower * found.upper > 0) == (found.p < 0.05)).all()
    assert ((found.lower < found.difference) & (found.difference < found.upper)).all()
    assert fit.summary.startswith(f"{sum(found.q <= 0.05)} of 30 comparisons")

    overall = fit.csv("comparison").set_index(["statistic", "first", "second"]).sort_index()
    assert list(overall.value["structure"]) == pytest.approx(np.max(sizes, axis=1))
    assert list(overall.p["structure"]) == pytest.approx(
        [benjamini_hochberg(p).min() for p in found.p.to_numpy().reshape(3, -1)])
    assert list(overall.p < 0.01) == [True, False, True] * 2
    assert overall.value["strength", "a", "b"] > 1 and overall.value["strength", "b", "c"] < -1


@pytest.mark.parametrize("options, change", [("", lambda data: data), ("--missing em", with_gaps)])
def test_a_group_s_means_and_units_and_the_penalties_change_no_test(tmp_path, options, change):
    moved = stacked([GROUPS[0], GROUPS[1] * [1e3, 1, 0.01, 7, 2] + 50, GROUPS[2] - 9])
    first = Fit(tmp_path, change(DATA), f"--by g {options}")
    second = Fit(tmp_path, change(moved), f"--by g --joint group --gamma 0.5 {options}")
    for read in (differences_in_order, lambda fit: fit.csv("comparison")):
        pd.testing.assert_frame_equal(read(first), read(second), rtol=1e-5, atol=1e-8)


def test_the_same_subjects_in_two_groups_are_compared_in_pairs(tmp_path):
    before = chain_rows(300, 4, 1)
    after = before + 0.1 * chain_rows(300, 4, 2, 0)
    after["x4"] += 0.15 * before.x1
    data = stacked([before.assign(id=before.index + 1), after.assign(id=before.index + 1)[::-1]])
    apart = Fit(tmp_path, data, "--by g")
    assert "--subject id gives paired tests" in apart.log
    assert not significant(apart.csv("differences"))

    paired = Fit(tmp_path, data, "--by g --subject id")
    found = differences_in_order(paired)
    assert "paired" in paired.summary and ("x1", "x4") in significant(found, 1e-6)
    draws = np.random.default_rng(3).integers(300, size=(1000, 300))
    changes = [np.tanh(fisher_partials(before.to_numpy()[rows]))
               - np.tanh(fisher_partials(after.to_numpy()[rows])) for rows in draws]
    assert found.difference.to_numpy() == pytest.approx(
        np.tanh(fisher_partials(before)) - np.tanh(fisher_partials(after)), abs=1e-9)
    assert list(found.upper - found.lower) == pytest.approx(2 * 1.96 * np.std(changes, axis=0),
                                                            rel=0.25)


def of_values(change):
    return lambda data: data.assign(**change(data.filter(like="x")))


@pytest.mark.parametrize("change, options", [
    (with_gaps, "--missing em"), (with_gaps, "--missing pairwise"),
    (of_values(lambda x: x.round().clip(-2, 2)), "--correlation polychoric"),
    (of_values(np.exp), "--correlation spearman"),
    (of_values(np.exp), "--transform nonparanormal"),
    (lambda data: data.assign(id=data.index // 10), "--subject id"),
    (lambda data: data, "--method bayes")])
def test_prepared_data_show_the_differences_that_there_are(tmp_path, change, options):
    fit = Fit(tmp_path, change(DATA), f"--by g {options}")
    found = fit.csv("differences").set_index(["first", "second"]).sort_index()
    for unlike in [("a", "b"), ("b", "c")]:
        assert chain_edges(5) <= significant(found.loc[unlike])
    assert len(significant(found.loc["a", "c"])) <= 1  # beside eight true discoveries
    for k in (1, 3):
        assert chain_edges(5) <= pairs_of(fit.csv(f"network-{k}/edges"))
        assert (fit.out / f"network-{k}/posterior.csv").exists() == ("bayes" in options)


def test_by_default_the_complete_rows_are_compared(tmp_path):
    data = with_gaps(DATA)
    partials = [np.tanh(fisher_partials(rows.drop(columns="g")))
                for _, rows in data.dropna().groupby("g")]
    assert differences_in_order(Fit(tmp_path, data, "--by g")).difference.to_numpy() == (
        pytest.approx(np.ravel([a - b for a, b in itertools.combinations(partials, 2)]), abs=1e-9))


def test_covariates_are_regressed_out_within_each_group(tmp_path):
    ages = [np.random.default_rng(k + 9).normal(size=len(rows)) for k, rows in enumerate(GROUPS)]
    groups = [rows.add((k - 1.5) * age, axis=0) for k, (rows, age) in enumerate(zip(GROUPS, ages))]
    fit = Fit(tmp_path, stacked(groups).assign(age=np.concatenate(ages)),
              f"{FIXED} --method glasso --scale correlation --tol 1e-9 --adjust age")
    residuals = [rows - np.outer(age, np.polyfit(age, rows, 1)[0])
                 for rows, age in zip(groups, ages)]
    problem = Joint(np.array([rows.corr() for rows in residuals]), weights(groups), "fused",
                    0.05, 0.02, penalize_diagonal=True)
    assert precisions(fit) == pytest.approx(problem.solve(), abs=1e-5)


def test_log_ratios_do_not_depend_on_a_row_s_total(tmp_path):
    amounts = of_values(np.exp)(stacked(three_groups(15)))
    shares = of_values(lambda x: x.div(x.sum(axis=1), axis=0))(amounts)
    fits = [Fit(tmp_path, data, f"{FIXED} --transform clr --tol 1e-8")
            for data in (amounts, shares)]
    assert precisions(fits[0]) == pytest.approx(precisions(fits[1]), abs=1e-5)
    found = significant(fits[1].csv("differences"))
    assert len(found & chain_edges(15)) >= 12 and len(found - chain_edges(15)) <= 3


def test_each_group_has_its_own_bootstrap_and_stability(tmp_path):
    fit = Fit(tmp_path, DATA, "--by g --gamma 0 --gamma-joint 0 --bootstrap 400 --stability 100")
    random = np.random.default_rng(1)
    for k, rows in enumerate(GROUPS, 1):
        found = fit.csv(f"network-{k}/bootstrap").sort_values(["from", "to"])
        draws = np.tanh([fisher_partials(random.choice(rows, len(rows))) for _ in range(1000)])
        assert found[["lower", "upper"]].to_numpy().T == pytest.approx(
            np.quantile(draws, [0.025, 0.975], axis=0), abs=0.035)
    stability = [fit.csv(f"network-{k}/stability", index_col=0).cs["edge"] for k in (1, 2, 3)]
    assert min(stability[0], stability[2]) > max(stability[1], 0.5)


@pytest.mark.parametrize("penalty", ["group", "chain"])
def test_two_hundred_groups(tmp_path, penalty):
    groups = [chain_rows(20, 4, k) for k in range(200)]
    fit = Fit(tmp_path, stacked(groups, range(200)), f"{FIXED} {PLAIN} --joint {penalty}")
    assert list(fit.csv("networks").name) == list(range(200))
    problem = Joint(covariances(groups), weights(groups), penalty, 0.05, 0.02)
    assert problem.certificate(precisions(fit)) <= 1e-8
    assert len(fit.csv("comparison")) == 200 * 199 and len(fit.summary.splitlines()) < 70


def check_order(fit, names, order):
    networks = fit.csv("networks", dtype={"name": str})
    assert list(networks.name) == names
    groups = [GROUPS[k] for k in order]
    assert list(networks.n) == [len(rows) for rows in groups]
    problem = Joint(covariances(groups), weights(groups), "chain", 0.05, 0.02)
    assert problem.certificate(precisions(fit)) <= 1e-8


CHAIN = f"{FIXED} {PLAIN} --joint chain"


@pytest.mark.parametrize("names, options, order", [
    (["10", "9", "-1.5"], "", [2, 1, 0]), (["pre", "post", "late"], "", [2, 1, 0]),
    (["mid", "low", "high"], "--levels low,mid,high", [1, 0, 2])])
def test_groups_are_ordered_as_numbers_as_text_or_as_listed(tmp_path, names, options, order):
    shuffled = stacked(GROUPS, names).sample(frac=1, random_state=1)
    check_order(Fit(tmp_path, shuffled, f"{CHAIN} {options}"), [names[k] for k in order], order)


@pytest.mark.parametrize("name", ["data.sav", "data.h5ad"])
def test_declared_categories_keep_their_order(tmp_path, name):
    levels, data = ["low", "mid", "high"], stacked(GROUPS, ["mid", "low", "high"])
    if name == "data.sav":
        data.to_csv(tmp_path / "data.csv", index=False)
        run_r("""x <- read.csv("data.csv"); codes <- c(low = 1, mid = 2, high = 3)
                 x$g <- haven::labelled(unname(codes[x$g]), codes)
                 haven::write_sav(x, "data.sav")""", tmp_path)
    else:
        obs = pd.DataFrame({"g": pd.Categorical(data.pop("g"), [*levels, "unused"])},
                           index=[f"cell{i}" for i in data.index])
        anndata.AnnData(data.to_numpy(), obs, pd.DataFrame(index=list(data)),
                        dtype=float).write_h5ad(tmp_path / name)
    check_order(Fit(tmp_path, tmp_path / name, CHAIN), levels, [1, 0, 2])


AWKWARD = sorted(["../x", "<b>bold</b>", "=1+1", 'a, "b"', "Zürich 東京", "</script>&amp;", "{0}%s"])


def test_the_names_of_groups_are_only_text(tmp_path, browser):
    groups = [chain_rows(150, 3, k, 0.5 * (-1) ** k) for k in range(len(AWKWARD))]
    fit = Fit(tmp_path / "work", stacked(groups, AWKWARD), "--by g")
    assert list(fit.table("networks").name) == AWKWARD
    written = ["'=1+1" if name == "=1+1" else name for name in AWKWARD]
    assert list(fit.csv("networks").name) == written
    for table in map(fit.csv, ["differences", "comparison"]):
        assert {*table["first"], *table["second"]} == set(written)
    assert {path.name for path in tmp_path.rglob("*") if path.is_dir()} - {"running"} == {
        "work", "fit0", "shards", "manifests", *(f"network-{k + 1}" for k in range(len(AWKWARD)))}

    pages = {fit.out / "report.html": AWKWARD}
    pages |= {fit.out / f"network-{k}/report.html": [name] for k, name in enumerate(AWKWARD, 1)}
    for page, names in pages.items():
        text = text_of_page(browser, page)
        assert [name for name in names if name not in text] == []
        assert "<b>bold" not in page.read_text()
    figure = run_eagl("export", fit.out, "--figure", "networks", "--format", "svg").stdout
    assert "<b>bold</b>" in "".join(ElementTree.fromstring(figure).itertext())


def test_the_report_leads_with_the_differences(tmp_path, browser):
    fit = Fit(tmp_path, DATA, "--by g")
    page = fit.out / "report.html"
    page.unlink()
    run_eagl("report", fit.out)
    text_of_page(browser, page)
    assert fit.summary.split(" of a partial")[0] in browser.evaluate(
        "document.querySelector('header').innerText")
    assert browser.evaluate("document.querySelectorAll('.panels > svg').length") >= 4


def test_h5py_and_export_give_each_network(tmp_path):
    fit = Fit(tmp_path, DATA, f"{FIXED} {PLAIN}")
    expected = Joint(covariances(GROUPS), weights(GROUPS), "fused", 0.05, 0.02).solve()
    for k, name in enumerate("abc", 1):
        assert stored_matrix(fit.out, "estimates", network=k) == pytest.approx(expected[k - 1],
                                                                               abs=1e-5)
        for key in (k, name):
            text = run_eagl("export", fit.out, "--what", "estimate", "--network", key).stdout
            assert pd.read_csv(io.StringIO(text), index_col=0).to_numpy() == pytest.approx(
                expected[k - 1], abs=1e-5)
    assert list(fit.table("differences/entries").q) == list(fit.csv("differences").q)
    assert "--network" in run_eagl("export", fit.out, "--what", "estimate", status=2).stderr
    assert "Choose from a, b, c" in run_eagl("export", fit.out, "--what", "estimate",
                                             "--network", "d", status=2).stderr

    for figure, part in [("networks", []), ("differences", []), ("network", ["--network", "b"])]:
        run_eagl("export", fit.out, "--figure", figure, *part, "--out", tmp_path / "figure.pdf")
        assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")


def test_a_number_that_names_one_group_and_counts_another_is_not_taken_silently(tmp_path):
    fit = Fit(tmp_path, stacked(GROUPS, [0, 1, 2]), FIXED)
    said = run_eagl("export", fit.out, "--what", "estimate", "--network", 1).stderr
    assert "'0'" in said or "'1'" in said


@pytest.mark.parametrize("data, options, said", [
    (DATA[:553], "", "group 'c': there are only 3 rows"),
    (DATA.assign(x1=DATA.x1.mask(DATA.index > 552)), "", "group 'c'"),
    (DATA.assign(x1=DATA.x1.mask(DATA.g == "b")), "--missing em", "group 'b'.*'x1'"),
    (DATA.assign(g="a"), "", "'g' has only one value"),
    (DATA.assign(g=DATA.index), "", "'g' has 750 values"),
    (DATA.rename(columns={"g": "G"}), "", "did you mean 'G'"),
    (DATA, "--subject g", "leave out --subject"),
    (DATA, "--method scad --joint fused", "several groups jointly.*--joint none"),
    (DATA, "--select stars", "--select cv"),
    (DATA, "--lags 1", "--subject g")])
def test_bad_input_is_named(tmp_path, data, options, said):
    assert re.search(said, Fit(tmp_path, data, f"--by g {options}", status=2).log)


def test_a_variable_that_is_constant_in_one_group_is_named_with_a_remedy(tmp_path):
    data = DATA.assign(x2=DATA.x2.mask(DATA.g == "b", 1))
    log = Fit(tmp_path, data, "--by g", status=2).log
    assert "group 'b': 'x2' does not vary" in log and "--ignore x2" in log
    assert precisions(Fit(tmp_path, data, "--by g --ignore x2")).shape == (3, 4, 4)


@pytest.mark.parametrize("rows", range(5, 12))
def test_a_group_with_about_as_many_rows_as_variables_is_fitted(tmp_path, rows):
    groups = [chain_rows(n, 7, k) for k, n in enumerate([40, 40, rows])]
    fit = Fit(tmp_path, stacked(groups), "--by g")
    assert precisions(fit).shape == (3, 7, 7) and len(fit.csv("differences")) >= 21


def test_rows_without_a_group_are_counted_and_left_out(tmp_path):
    fit = Fit(tmp_path, DATA.assign(g=DATA.g.mask(DATA.index < 7)), "--by g")
    assert "left out 7 rows" in fit.log and list(fit.csv("networks").n) == [243, 300, 200]


@pytest.mark.parametrize("options", ["", "--gamma-joint 0.1", "--joint group --gamma-joint 0",
                                     "--joint chain --gamma-joint 0.1", "--joint none"])
def test_an_unbounded_objective_is_named(tmp_path, options):
    """Even the pooled rows are fewer than the variables."""
    stacked([chain_rows(6, 14, k) for k in range(2)]).to_csv(tmp_path / "few.csv", index=False)
    log = run_eagl("fit", tmp_path / "few.csv", "--out", tmp_path / "out", "--by", "g",
                   "--gamma", 0, *options.split(), status=2, timeout=20).stderr
    assert re.search("(singular|no lower bound).*--gamma", log)


def test_another_fit_leaves_no_stale_file_and_spares_the_user_s(tmp_path):
    def fit_into(out, data, *options):
        data.to_csv(tmp_path / "data.csv", index=False)
        return run_eagl("fit", tmp_path / "data.csv", "--out", out, "--overwrite", *options)

    out = tmp_path / "out"
    fit_into(out, stacked(GROUPS * 2), "--by", "g", "--bootstrap", 5)
    own = [out / name for name in ["network-5/notes.txt", "network-7/edges.csv",
                                   "network-1/mine.csv"]]
    for file in own:
        file.parent.mkdir(exist_ok=True)
        file.write_text("mine")
    for k, options in enumerate([["--by", "g"], [], ["--by", "g"]]):
        for folder in (out, tmp_path / f"fresh{k}"):
            fit_into(folder, stacked(GROUPS[:2]), *options)
        assert csv_files(out) == csv_files(tmp_path / f"fresh{k}") | {
            "network-7/edges.csv": b"mine", "network-1/mine.csv": b"mine"}
        assert {path.name for path in out.glob("network-*")} - {"network-2"} == {
            "network-1", "network-5", "network-7"}
        assert list((out / "network-5").iterdir()) == own[:1] and own[0].read_text() == "mine"


def test_a_folder_that_the_user_removed_hides_no_stale_one(tmp_path):
    fit = Fit(tmp_path, stacked(GROUPS * 2), "--by g")
    (fit.out / "network-3").rename(tmp_path / "kept")
    stacked(GROUPS[:2]).to_csv(tmp_path / "two.csv", index=False)
    run_eagl("fit", tmp_path / "two.csv", "--by", "g", "--out", fit.out, "--overwrite")
    assert sorted(path.name for path in fit.out.glob("network-*")) == ["network-1", "network-2"]


def test_files_of_the_user_with_the_names_of_results_are_kept(tmp_path):
    own = [tmp_path / name for name in ["networks.csv", "differences.csv", "network-2/edges.csv"]]
    (tmp_path / "network-2").mkdir()
    for file in own:
        file.write_text("mine")
    DATA.to_csv(tmp_path / "comparison.csv", index=False)
    log = run_eagl("fit", tmp_path / "comparison.csv", "--by", "g", "--out", tmp_path).stderr
    assert [file.read_text() for file in own] == ["mine"] * 3 and log.count("left as it is") == 4
    assert len(pd.read_csv(tmp_path / "comparison.csv")) == len(DATA)
