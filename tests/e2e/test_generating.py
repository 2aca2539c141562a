"""Each way to draw a simulation's rows, against its closed form."""
import numpy as np
import pytest
from scipy import stats

from cluster import assert_same_bits, bits
from conftest import run_eagl
from own_functions import LANGUAGES
from results_file import read_table, stored_matrix
from simulations import function, sample, study_file

N = 60_000
ERROR = 4.5 / np.sqrt(N)  # of a mean of N values with variance 1, many times over


def drawn(folder, keys, *flags, **code):
    text = f'n = {N}\np = 4\n[[model]]\ntype = "band"\n{keys}\n[[method]]\ntype = "glasso"\n'
    rows, omega = sample(study_file(folder, text, **code), *flags)
    return rows, np.linalg.inv(omega)


def correlations(covariance):
    return covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))


@pytest.mark.parametrize("skew", [1, -2])
def test_skewed_margins_are_lognormal_with_that_skewness_and_keep_their_ranks(tmp_path, skew):
    gaussian, sigma = drawn(tmp_path, "")
    rows, _ = drawn(tmp_path, f"skew = {skew}")
    shapes = np.linspace(0.01, 1, 20_000)
    law = stats.lognorm(np.interp(abs(skew), stats.lognorm.stats(shapes, moments="s"), shapes))
    z = np.sign(skew) * gaussian / np.sqrt(np.diag(sigma))
    expected = np.sign(skew) * (law.ppf(stats.norm.cdf(z)) - law.mean()) / law.std()
    np.testing.assert_allclose(rows / np.sqrt(np.diag(sigma)), expected, atol=1e-4)


@pytest.mark.parametrize("count, skew", [(5, 0), (2, 1), (4, -1.5), (9, 2)])
def test_categories_cut_the_same_rows_at_shifted_quantiles(tmp_path, count, skew):
    gaussian, sigma = drawn(tmp_path, "")
    rows, _ = drawn(tmp_path, f"categories = {count}\nskew = {skew}")
    z = gaussian / np.sqrt(np.diag(sigma))
    thresholds = np.array([z[rows == k].max() for k in range(1, count)])
    assert np.array_equal(rows, 1 + np.searchsorted(thresholds, z))

    shifts = thresholds - stats.norm.ppf(np.arange(1, count) / count)
    assert np.ptp(shifts) < 0.005
    shares = np.diff([0, *stats.norm.cdf(thresholds), 1])
    law = stats.rv_discrete(values=(range(count), shares))
    assert law.stats(moments="s") == pytest.approx(skew, abs=0.005)


def test_gaps_by_chance_have_their_rate_and_grow_along_a_sweep(tmp_path):
    complete, _ = drawn(tmp_path, "")
    few, many = (drawn(tmp_path, "missing_rate = [0.1, 0.3]", "--model",
                       f"band[missing_rate={rate}]")[0] for rate in (0.1, 0.3))
    np.testing.assert_allclose(np.isnan(many).mean(0), 0.3, atol=ERROR / 2)
    assert np.isnan(many[np.isnan(few)]).all()
    assert np.array_equal(few[~np.isnan(few)], complete[~np.isnan(few)])
    assert abs(np.corrcoef(np.isnan(many[:, 1]), complete[:, 1])[0, 1]) < ERROR


def test_gaps_by_an_observed_variable_rise_with_its_rank(tmp_path):
    rows, _ = drawn(tmp_path, 'missing_rate = 0.2\nmissing_by = "observed"')
    assert not np.isnan(rows[:, 0]).any()
    by_quarter = np.isnan(rows[np.argsort(rows[:, 0]), 1:]).reshape(4, -1).mean(1)
    np.testing.assert_allclose(by_quarter, 0.4 * np.array([1, 3, 5, 7]) / 8, atol=ERROR / 2)


def test_a_series_has_its_autocorrelation_and_keeps_the_covariance(tmp_path):
    rows, sigma = drawn(tmp_path, "autocorrelation = 0.6")
    rows = rows / np.sqrt(np.diag(sigma))
    for lag in range(3):
        np.testing.assert_allclose(rows[lag:].T @ rows[:N - lag] / N,
                                   0.6**lag * correlations(sigma), atol=2 * ERROR)


def test_the_rows_of_a_subject_share_a_level_and_a_series_of_their_own(tmp_path):
    rows, sigma = drawn(tmp_path, "rows_per_subject = 3\nicc = 0.3\nautocorrelation = 0.5")
    first, second, third = ((rows / np.sqrt(np.diag(sigma)))[k::3] for k in range(3))
    for a, b, share in [(third, third, 1), (first, second, 0.3 + 0.7 * 0.5),
                        (first, third, 0.3 + 0.7 * 0.25), (third[:-1], first[1:], 0)]:
        np.testing.assert_allclose(a.T @ b / len(a), share * correlations(sigma), atol=2.5 * ERROR)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_sampler_with_swept_options_draws_on_a_built_in_model(tmp_path, language):
    file = "mine.R" if language == "r" else "mine.py"
    keys = (f'sample = {{ type = "{language}", file = "{file}", function = "draw", '
            "options = { width = [1, 3] } }")
    code = dict(
        python="def draw(omega, n, rng, width): return width * rng.random((n, 4)) + omega[0, 1]",
        r="draw <- function(omega, n, width) width * matrix(runif(4 * n), n) + omega[1, 2]")
    narrow, wide = (drawn(tmp_path, keys, "--model", f"band[width={width}]", **code)[0] - 0.45
                    for width in (1, 3))
    np.testing.assert_allclose(wide, 3 * narrow, atol=1e-12)
    np.testing.assert_allclose(narrow.mean(0), 0.5, atol=ERROR)
    other = drawn(tmp_path, keys, "--set", "model.band.sample.options.width=2", **code)[0]
    np.testing.assert_allclose(other - 0.45, 2 * narrow, atol=1e-12)


EACH = """
replications = 4
n = [30, 60]
p = 12
truth = "each"
[[model]]
type = "erdos-renyi"
probability = 0.2
[[model]]
type = "band"
[[method]]
type = "glasso"
[[method]]
type = "mcp"
"""


def test_each_replication_is_scored_against_a_graph_of_its_own(tmp_path):
    study, out = study_file(tmp_path, EACH), tmp_path / "out"
    assert "not random: 'band'" in run_eagl("run", study, "--out", out).stderr
    assert len(read_table(out, "truth/index")) == 2 * 4 + 2

    results, graphs = read_table(out, "results"), set()
    for replication in (1, 4):
        key = dict(model="erdos-renyi", n=60, replication=replication)
        _, omega = sample(study, "--model", "erdos-renyi", "--set", "n=30", replication=replication)
        assert np.array_equal(omega, stored_matrix(out, "truth", **key))
        error = stored_matrix(out, "estimates", method="mcp", **key) - omega
        (found,) = results.query("model == 'erdos-renyi' and n == 60 and method == 'mcp' and "
                                 f"replication == {replication}").frobenius
        assert found == pytest.approx(np.linalg.norm(error))
        graphs.add((omega != 0).tobytes())
    assert len(graphs) == 2

    exported = run_eagl("export", out, "--what", "truth", "--models", "erdos-renyi",
                        "--replication", 4).stdout
    assert exported == (tmp_path / "truth.csv").read_text()
    for methods in ("mcp", "glasso,mcp"):
        run_eagl("run", study, "--methods", methods, "--out", tmp_path / "parts")
    assert_same_bits(tmp_path / "parts", bits(out))


def test_the_reported_error_covers_the_choice_of_graph_only_with_a_new_one_each_time(tmp_path):
    study = study_file(tmp_path, 'replications = 25\nn = 60\np = 10\nestimates = "none"\n'
                       '[[model]]\ntype = "erdos-renyi"\nprobability = 0.2\n'
                       '[[method]]\ntype = "glasso"\ngamma = 0.3\n')
    ratios, tables = {}, {}
    for truth in ("fixed", "each"):
        losses = []
        for seed in range(20):
            out = tmp_path / f"{truth}-{seed}"
            tables[truth] = run_eagl("run", study, "--set", f"seed={seed}", "--set",
                                     f"truth={truth}", "--out", out).stdout
            losses.append(read_table(out, "results").kll)
        reported = np.sqrt(np.mean([one.sem()**2 for one in losses]))
        ratios[truth] = np.std([one.mean() for one in losses], ddof=1) / reported

    low, high = stats.chi(19).ppf([0.001, 0.999]) / np.sqrt(19)
    assert low < ratios["each"] < high < ratios["fixed"]
    assert 'so the errors exclude variation between graphs; truth = "each"' in tables["fixed"]
    assert "Each replication has a new graph" in tables["each"]


@pytest.mark.parametrize("top, model, method, words", [
    ('truth = "each"', "", "", "model band has only one matrix"),
    ("", "categories = 1", "", "categories = 1"),
    ("", 'missing_by = "observed"', "", "add missing_rate"),
    ("", 'missing_by = "observed"\nmissing_rate = 0.6', "", "from 0 to 0.5"),
    ("", "rows_per_subject = 50", "", "more than n = 20"),
    ("", "autocorrelation = 1", "", "autocorrelation = 1"),
    ("", 'sample = "draw"', "", "must be a table"),
    ("", "missing_rate = 0.1", function("method", "f"), 'rows = "raw"'),
    ("", "missing_rate = 0.1", '[[method]]\ntype = "ledoit-wolf"', 'missing = "drop"'),
    ("", "missing_rate = 0.1", 'missing = "em"\ncorrelation = "kendall"', "only Pearson's")])
def test_what_a_model_cannot_honour_is_named_before_any_work(tmp_path, top, model, method, words):
    text = (f'n = 20\np = 4\n{top}\n[[model]]\ntype = "band"\n{model}\n'
            f'[[method]]\ntype = "glasso"\n{method}')
    study = study_file(tmp_path, text, python="def f(x): pass")
    assert words in run_eagl("run", study, "--out", tmp_path / "out", status=2).stderr
    assert not list(tmp_path.glob("out/shards/*"))
