"""`eagl fit --lags`: temporal networks, checked with NumPy and SciPy."""
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import Fit, chain_edges, named
from formats import run_r
from joint_oracle import Lagged
from scipy import stats
from several import (PLAIN, benjamini_hochberg, browser_fixture, csv_files, diary,  # noqa: F401
                     ring, ring_arrows, series, significant, text_of_page, with_gaps)
from simulations import partial_correlations

SERIES = series(400, ring(4), 1)
DIARY = diary()
FIXED = f"{PLAIN} --gamma 0.05 --gamma-lag 0.03"
UNPENALISED = "--gamma 0 --gamma-lag 0 --tol 1e-10"
BY_DIARY = "--lags 1 --subject id --day day --time beep"


def effects(fit, column="coefficient", lags=1):
    """A row for each later variable, and a column for each earlier one, lag by lag."""
    names = fit.precision.columns
    table = fit.csv("temporal")
    matrix = np.zeros((len(names), lags * len(names)))
    matrix[names.get_indexer(table["to"]),
           names.get_indexer(table["from"]) + (table.lag - 1) * len(names)] = table[column]
    return matrix


def later_and_earlier(data, lags=1, follows=True):
    """`follows` tells which rows come straight after the row above them."""
    values = data.filter(regex=r"^x\d").to_numpy()
    follows = np.broadcast_to(follows, len(values))
    rows = np.array([t for t in range(lags, len(values)) if follows[t - lags + 1:t + 1].all()])
    return values[rows], np.hstack([values[rows - lag] for lag in range(1, lags + 1)])


def check_solution(fit, data, lags=1, follows=True):
    later, earlier = later_and_earlier(data, lags, follows)
    assert f"{len(later)} of the " in fit.summary
    assert Lagged(later, earlier, 0.05, 0.03).certificate(
        fit.precision.to_numpy(), effects(fit, lags=lags)) <= 1e-8


def arrows(fit, level=0.01):
    return {(a, b) for a, b in significant(fit.csv("temporal"), level) if a != b}


def test_the_values_of_graphicalvar(tmp_path):
    run_r("""x <- scale(diff(log(EuStockMarkets))); colnames(x) <- paste0("x", 1:4)
             write.csv(x, "returns.csv", row.names = FALSE)""", tmp_path)
    fit = Fit(tmp_path, tmp_path / "returns.csv", f"--lags 1 {PLAIN} --gamma 0.1 --gamma-lag 0.02")
    precision, coefficients = fit.precision.to_numpy(), effects(fit)
    assert (precision[0, 1], coefficients[3, 3]) == pytest.approx((-0.7003, 0.0863), abs=1e-4)
    assert np.count_nonzero(coefficients) == 10
    problem = Lagged(*later_and_earlier(pd.read_csv(tmp_path / "returns.csv")), 0.1, 0.02)
    assert problem.objective(precision, coefficients) == pytest.approx(2.484474, abs=1e-6)


@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_random_series_pass_an_outside_certificate(tmp_path, lags, seed):
    random = np.random.default_rng([seed, lags])
    p = random.integers(2, 14)
    truth = random.uniform(-0.3, 0.3, (p, lags * p)) * (random.random((p, lags * p)) < 2 / p / lags)
    data = series(random.integers(50, 200), truth, seed) * random.uniform(0.5, 2, p) + 5
    lasso, lag_lasso, diagonal = *random.uniform(0.02, 0.2, 2), seed % 2 == 1
    fit = Fit(tmp_path, data, f"--lags {lags} --method glasso --scale none --gamma {lasso} "
              f"--gamma-lag {lag_lasso}" + " --no-penalize-diagonal" * (not diagonal))
    problem = Lagged(*later_and_earlier(data, lags), lasso, lag_lasso, diagonal)
    assert problem.certificate(fit.precision.to_numpy(), effects(fit, lags=lags)) <= 1e-4


def test_eagl_multiplies_the_precision_matrix_and_keeps_the_effects(tmp_path):
    fit = Fit(tmp_path, SERIES, "--lags 1 --scale none --gamma 0.2 --gamma-lag 0.03 --tol 1e-9")
    problem = Lagged(*later_and_earlier(SERIES), 0.1, 0.03, penalize_diagonal=True)
    assert problem.certificate(fit.precision.to_numpy() / 1.1, effects(fit)) <= 1e-8


@pytest.mark.parametrize("lags", [1, 2])
def test_without_penalties_the_effects_and_their_tests_are_those_of_least_squares(tmp_path, lags):
    data = SERIES * [1, 100, 0.1, 3] + 7
    fit = Fit(tmp_path, data, f"--lags {lags} {UNPENALISED} --test exact")
    assert list(fit.csv("temporal")) == (
        "from to lag coefficient partial_directed_correlation p q".split())
    later, earlier = (rows - rows.mean(0) for rows in later_and_earlier(data, lags))
    slopes = np.linalg.lstsq(earlier, later, rcond=None)[0].T
    covariance = np.cov((later - earlier @ slopes.T).T, ddof=0)
    precision = np.linalg.inv(covariance)
    assert effects(fit, lags=lags) == pytest.approx(slopes, rel=1e-5)
    assert fit.precision.to_numpy() == pytest.approx(precision, rel=1e-5)
    noise = np.outer(np.diag(covariance), np.tile(np.diag(precision), lags))
    assert effects(fit, "partial_directed_correlation", lags) == pytest.approx(
        slopes / np.sqrt(noise + slopes ** 2), rel=1e-5)

    freedom = len(later) - earlier.shape[1] - 1
    errors = np.sqrt(np.outer(np.diag(covariance) * len(later) / freedom,
                              np.diag(np.linalg.inv(earlier.T @ earlier))))
    p = 2 * stats.t.sf(abs(slopes) / errors, freedom)

    # The allowance for persistence, as docs/time.md states it.
    n, count = earlier.shape
    rho = np.diag(np.corrcoef(later, earlier, rowvar=False), 4)[:4]
    carried = np.tile(rho / (1 - np.outer(rho, rho)), lags)
    share = 2 * (carried.sum(axis=1) * (1 - rho ** 2) / n)[:, None] * carried
    factor = 1 + 0.8 * (1 - count / n) * np.tanh(share.clip(0) / 0.8)
    p = 2 * stats.norm.sf(stats.norm.isf(p / 2) / np.sqrt(factor))
    assert effects(fit, "p", lags) == pytest.approx(p, rel=1e-6)
    q = benjamini_hochberg(p.ravel()).reshape(p.shape)
    crossing = np.tile(np.eye(4), lags) == 0  # these must also pass among themselves
    q[crossing] = np.maximum(q[crossing], benjamini_hochberg(p[crossing]))
    assert effects(fit, "q", lags) == pytest.approx(q, rel=1e-6)

    jackknife = Fit(tmp_path, data, f"--lags {lags} {UNPENALISED} --test jackknife")
    assert stats.norm.isf(effects(jackknife, "p", lags) / 2) == pytest.approx(
        stats.norm.isf(p / 2), rel=0.3, abs=0.1)


@pytest.mark.parametrize("selector", ["cv", "ebic"])
def test_both_penalties_are_selected_and_the_arrows_are_found(tmp_path, selector):
    fit = Fit(tmp_path, SERIES, f"--lags 1 {PLAIN} --select {selector}")
    curve, penalty = fit.table("curves"), fit.table("results").gamma_lag[0]
    best = curve.loc[curve.criterion.idxmin()]
    assert (best.gamma, best.gamma_lag) == (fit.gamma, penalty) and curve.gamma_lag.nunique() > 2
    problem = Lagged(*later_and_earlier(SERIES), fit.gamma, penalty)
    assert problem.certificate(fit.precision.to_numpy(), effects(fit)) <= 1e-8
    assert arrows(fit) == ring_arrows(4) and significant(fit.csv("tests"), 0.01) == chain_edges(4)


STEPS = np.cumsum(np.where(np.arange(400) % 17 == 5, 3, 1))
DAYS = pd.Timestamp("2023-12-20") + pd.to_timedelta(STEPS, "D")


@pytest.mark.parametrize("lags, times", [
    (1, STEPS), (2, STEPS), (1, STEPS / 10 - 3), (1, 1.7e9 + 3600 * STEPS), (1, DAYS),
    (1, DAYS.strftime("%d.%m.%Y")), (1, DAYS.strftime("%m/%d/%Y")), (1, DAYS.strftime("%Y%m%d")),
    (1, DAYS.strftime("%d %b %Y")), (1, DAYS[0] + pd.to_timedelta(90 * STEPS, "min")),
    (1, (DAYS[0] + pd.to_timedelta(STEPS, "h")).strftime("%m/%d/%Y %I:%M %p")),
    (1, [f"{1950 + step // 12}-{step % 12 + 1:02}-01" for step in STEPS])])
def test_no_lag_crosses_a_gap_in_numbers_or_dates(tmp_path, lags, times):
    fit = Fit(tmp_path, SERIES.assign(t=times), f"--lags {lags} --time t {FIXED}")
    check_solution(fit, SERIES, lags, np.diff(STEPS, prepend=0) == 1)
    assert "24 gaps" in fit.log


@pytest.mark.parametrize("lags", [1, 2])
def test_no_lag_crosses_a_day_even_if_its_name_comes_again(tmp_path, lags):
    data = SERIES.assign(day=np.array(["Mon", "Tue", "Wed"])[SERIES.index // 8 % 3])
    fit = Fit(tmp_path, data, f"--lags {lags} --day day {FIXED}")
    check_solution(fit, data, lags, data.index % 8 > 0)


def test_no_lag_crosses_a_row_that_is_dropped(tmp_path):
    data = with_gaps(SERIES)
    whole = data.notna().all(axis=1)
    fit = Fit(tmp_path, data, f"--lags 1 {FIXED}")
    check_solution(fit, data, 1, whole & whole.shift(fill_value=False))


def test_no_lag_crosses_a_subject_whatever_their_order_and_levels(tmp_path):
    options = f"--lags 1 --subject id --ignore day,beep {FIXED}"
    fit = Fit(tmp_path, DIARY, options)
    assert "580 of the 600 rows" in fit.summary
    interleaved = DIARY.sort_values(["day", "beep", "id"], ascending=[True, True, False])
    for data in [interleaved, DIARY.assign(x2=DIARY.x2 + 10 * (DIARY.id % 3))]:
        other = Fit(tmp_path, data, options)
        assert effects(other) == pytest.approx(effects(fit), abs=1e-7)
        assert other.precision.to_numpy() == pytest.approx(fit.precision.to_numpy(), abs=1e-7)


def test_a_diary_gives_three_networks(tmp_path):
    data = diary(subjects=100)
    fit = Fit(tmp_path, data, f"{BY_DIARY} {UNPENALISED}")
    assert "2,500 of the 3,000 rows" in fit.summary and arrows(fit) == ring_arrows(4)
    assert effects(fit) == pytest.approx(ring(4), abs=0.06)
    assert [fit.edges[pair] for pair in chain_edges(4)] == pytest.approx([0.3] * 3, abs=0.06)

    means = data.groupby("id").mean().filter(like="x")
    expected = partial_correlations(np.linalg.inv(means.cov()))
    between = fit.csv("between/tests").set_index(["from", "to"]).loc[sorted(chain_edges(4))]
    assert list(between.partial_correlation) == pytest.approx(np.diag(expected, 1), abs=1e-9)
    assert (between.upper < 0).all()
    exported = run_eagl("export", fit.out, "--what", "estimate", "--network", "between").stdout
    assert exported == (fit.out / "between/precision.csv").read_text()


def test_few_subjects_have_no_network_between_them_and_a_stale_one_goes(tmp_path):
    fit = Fit(tmp_path, DIARY, BY_DIARY)
    assert (fit.out / "between/edges.csv").exists()
    DIARY[DIARY.id <= 6].to_csv(tmp_path / "few.csv", index=False)
    again = ["fit", tmp_path / "few.csv", "--out", fit.out, "--overwrite"]
    assert "no network between subjects" in run_eagl(*again, *BY_DIARY.split()).stderr
    assert not (fit.out / "between").exists()
    run_eagl(*again)
    assert "temporal.csv" not in csv_files(fit.out)


@pytest.mark.parametrize("data, options", [
    (with_gaps(SERIES), "--missing em"), (with_gaps(SERIES), "--missing pairwise"),
    (np.exp(SERIES), "--transform nonparanormal"), (np.exp(SERIES), "--correlation spearman"),
    (SERIES.round().clip(-2, 2), "--correlation polychoric"),
    (SERIES.cumsum(), "--transform difference"),
    (SERIES.add(SERIES.index / 20, axis=0).assign(t=SERIES.index), "--adjust t --time t"),
    (with_gaps(DIARY), "--missing em --subject id --day day --time beep")])
def test_prepared_series_show_their_arrows(tmp_path, data, options):
    fit = Fit(tmp_path, data, f"--lags 1 {options}")
    assert arrows(fit) == ring_arrows(4) and chain_edges(4) <= set(fit.edges)
    assert effects(fit) == pytest.approx(ring(4), abs=0.15)


def test_the_bootstrap_keeps_each_row_with_its_lags(tmp_path):
    fit = Fit(tmp_path, SERIES, "--lags 1 --gamma 0 --gamma-lag 0 --bootstrap 500 --stability 20")
    both = np.hstack(later_and_earlier(SERIES))
    draws = [partial_correlations(np.linalg.inv(np.cov(both[rows].T)))[np.triu_indices(4, 1)]
             for rows in np.random.default_rng(1).integers(399, size=(1000, 399))]
    found = fit.csv("bootstrap").sort_values(["from", "to"])
    assert found[["lower", "upper"]].to_numpy().T == pytest.approx(
        np.quantile(draws, [0.025, 0.975], axis=0), abs=0.03)


@pytest.mark.parametrize("times, said", [
    ({7: 6}, "rows 7 and 8 have the same 't'. Remove one"),
    ({7: 2}, "row 8 comes after row 7, but has an earlier 't'. Sort the rows"),
    ({7: "soon"}, "soon")])
def test_repeated_unordered_and_unreadable_times_are_named(tmp_path, times, said):
    data = SERIES.assign(t=[times.get(row, row) for row in SERIES.index])
    assert said in Fit(tmp_path, data, "--lags 1 --time t", status=2).log
    check_solution(Fit(tmp_path, data.drop(7), f"--lags 1 --time t {FIXED}"), data.drop(7), 1,
                   data.drop(7).index != 8)


def test_times_that_start_again_lead_to_the_options_for_days_and_subjects(tmp_path):
    log = Fit(tmp_path, DIARY, "--lags 1 --time beep", status=2).log
    assert "--subject" in log and "--day" in log
    log = Fit(tmp_path, DIARY, "--lags 1 --time beep --subject id", status=2).log
    assert "--subject" not in log and "--day" in log
    assert "500 of the 600 rows" in Fit(tmp_path, DIARY, BY_DIARY).summary


def test_dates_that_run_backwards_do_not_reverse_the_arrows_silently(tmp_path):
    data = SERIES.assign(t=pd.date_range("2020-01-01", periods=400))[::-1]
    data.to_csv(tmp_path / "newest-first.csv", index=False)
    assert "oldest first" in Fit(tmp_path, data, "--lags 1", status=2).log
    assert "Sort the rows" in Fit(tmp_path, data, "--lags 1 --time t", status=2).log


@pytest.mark.parametrize("data, options, said", [
    (SERIES[:8], "--lags 1", "7 of the 8 rows"), (SERIES, "--gamma-lag 0.1", "--lags"),
    (DIARY, "--time beep", "add --lags 1"), (SERIES, "--lags 1 --time when", "no column 'when'"),
    (SERIES, "--lags 1 --method scad", "glasso"),
    (SERIES, "--lags 1 --select stars", "--select cv"),
    (SERIES.corr(), "--lags 1 --input covariance --n 400", "rows of data"),
    (np.exp(SERIES), "--lags 1 --transform clr", "--transform log"),
    (DIARY, f"{BY_DIARY} --correlation spearman", "--transform nonparanormal")])
def test_bad_input_is_named(tmp_path, data, options, said):
    assert said in Fit(tmp_path, data, options, status=2).log


def test_an_unbounded_objective_is_named_and_each_remedy_gives_an_estimate(tmp_path):
    data = named(np.random.default_rng(2).normal(size=(25, 40)))
    common, free = "--lags 1 --method glasso --gamma 0.3", "--no-penalize-diagonal"
    log = Fit(tmp_path, data, f"{common} --gamma-lag 0.05 {free}", status=2).log
    assert re.search(f"no lower bound.*larger --gamma-lag.*leave out {free}", log)
    for remedy in [f"--gamma-lag 1 {free}", "--gamma-lag 0.05", free]:
        fit = Fit(tmp_path, data, f"{common} {remedy}")
        assert fit.table("results").status[0] == "converged"
        assert "lagged effects could not be tested" in fit.log


def test_the_caution_on_dependent_rows_advises_lags_which_remove_the_false_edges(tmp_path):
    data = series(1000, 1.2 * ring(5), 3, strength=0)
    static = Fit(tmp_path, data)
    assert "add --lags 1" in static.cautions["dependent-rows"]
    assert len(significant(static.csv("tests"))) >= 4
    advised = Fit(tmp_path, data, "--lags 1")
    assert not advised.cautions and not significant(advised.csv("tests"))
    assert arrows(advised) == ring_arrows(5)


def test_the_advice_on_a_diary_leads_to_its_temporal_network(tmp_path):
    options = "--ignore day,beep"
    for advice in ["--subject id", "--lags 1"]:
        assert advice in Fit(tmp_path, DIARY, options).summary
        options += " " + advice
    fit = Fit(tmp_path, DIARY, options)
    # A false discovery rate of 5% allows a false arrow in about one such fit of five.
    assert not fit.cautions and arrows(fit) >= ring_arrows(4) and len(arrows(fit)) <= 5


def test_the_gamma_that_is_advised_for_an_empty_graph_shows_an_edge(tmp_path):
    data = series(1000, 1.2 * ring(5), 3, strength=0)
    empty = Fit(tmp_path, data, "--lags 1 --select ebic")
    assert not empty.edges and "no edges" in empty.summary
    for advice in re.findall(r"(--gamma [\d.]+) shows", empty.summary):
        assert Fit(tmp_path, data, f"--lags 1 --select ebic {advice}").edges


def test_short_series_get_a_caution(tmp_path):
    assert "short-series" in Fit(tmp_path, diary(60, 6), BY_DIARY).cautions


def test_the_report_the_store_and_export_hold_the_arrows(tmp_path, browser):
    fit = Fit(tmp_path, DIARY.rename(columns={"x1": "<b>x1"}), BY_DIARY)
    (fit.out / "report.html").unlink()
    run_eagl("report", fit.out)
    text = text_of_page(browser, fit.out / "report.html")
    assert fit.summary.split(",")[0] in text and "<b>x1" in text
    assert "<b>x1" in text_of_page(browser, fit.out / "between/report.html")
    figure = run_eagl("export", fit.out, "--figure", "temporal", "--format", "svg").stdout
    assert "<b>x1" in "".join(ElementTree.fromstring(figure).itertext())

    stored = fit.table("temporal/entries")
    assert (effects(fit)[stored.j - 1, stored.i - 1] == stored.coefficient).all()
    exported = run_eagl("export", fit.out, "--what", "temporal").stdout
    assert exported == (fit.out / "temporal.csv").read_text()
