"""Classification and portfolio studies, on synthetic data and on the paper's two data sets."""
import gzip
import io
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run_eagl
from results_file import read_table, stored_matrix
from scipy.stats import norm
from sklearn.covariance import LedoitWolf

CLASSIFICATION = """kind = "classification"
data = "data.csv"
label = "class"
screen = 10
replications = 10
[[method]]
type = "eagl"
"""
PORTFOLIO = """kind = "portfolio"
data = "data.csv"
window = 20
[[method]]
type = "eagl"
"""


def run_on(folder, study, data, *sets, status=0):
    """Runs a study on a data frame, into folder/out."""
    folder.mkdir(exist_ok=True)
    data.to_csv(folder / "data.csv", index=False)
    (folder / "study.toml").write_text(study)
    flags = [word for assignment in sets for word in ("--set", assignment)]
    return run_eagl("run", folder / "study.toml", *flags, "--out", folder / "out", status=status)


def two_classes(rows=100, columns=400, shift=1.0):
    """Independent variables, of which the last ten differ between the classes."""
    values = np.random.default_rng(1).normal(size=(rows, columns))
    sick = np.arange(rows) % 2 == 1
    values[sick, -10:] += shift
    data = pd.DataFrame(values).add_prefix("g")
    return data.assign(**{"class": np.where(sick, "sick", "healthy")})


def monthly_returns(months=30):
    rng = np.random.default_rng(2)
    values = 0.03 * rng.normal(size=(months, 1)) + 0.04 * rng.normal(size=(months, 6))
    data = pd.DataFrame(values, columns=list("ABCDEF"))
    data.insert(0, "Date", [f"{2001 + k // 12}-{k % 12 + 1:02}-01" for k in range(months)])
    return data


def weights(directory):
    return read_table(directory, "weights/entries").value.to_numpy().reshape(-1, 6)


def test_the_error_approaches_that_of_the_bayes_rule(tmp_path):
    run_on(tmp_path, CLASSIFICATION, two_classes(rows=3000, columns=30, shift=0.8))
    bayes = norm.cdf(-0.8 * np.sqrt(10) / 2)
    assert read_table(tmp_path / "out", "results").error.mean() == pytest.approx(bayes, abs=0.02)

    estimate = stored_matrix(tmp_path / "out", "estimates", replication=1)
    assert list(np.flatnonzero(np.diag(estimate))) == list(range(20, 30))
    assert np.diag(estimate)[20:] == pytest.approx(1, abs=0.15), "centred within the classes"


def test_permuted_labels_give_chance_error(tmp_path):
    # Screening on all rows would give about 0.25 here.
    data = two_classes()
    errors = []
    for seed in range(8):
        data["class"] = np.random.default_rng(seed).permutation(data["class"].to_numpy())
        run_on(tmp_path / str(seed), CLASSIFICATION, data)
        errors.append(read_table(tmp_path / str(seed) / "out", "results").error.mean())
    assert np.mean(errors) == pytest.approx(0.5, abs=0.05)


def test_incomplete_rows_are_left_out_with_a_warning(tmp_path):
    data = two_classes(columns=12)
    run_on(tmp_path / "clean", CLASSIFICATION, data.drop([3, 4]))
    data.loc[3, "g1"] = data.loc[4, "class"] = np.nan
    assert "2 of 100 rows" in run_on(tmp_path / "gaps", CLASSIFICATION, data).stderr
    clean, gaps = (read_table(tmp_path / name / "out", "results") for name in ("clean", "gaps"))
    assert list(clean.error) == list(gaps.error)


def test_weights_do_not_depend_on_later_months(tmp_path):
    data = monthly_returns()
    run_on(tmp_path / "all", PORTFOLIO, data)
    changed = data.head(27).copy()
    changed.iloc[24:, 1:] = 5 * changed.iloc[24:, :0:-1].to_numpy()
    run_on(tmp_path / "changed", PORTFOLIO, changed)

    before, after = weights(tmp_path / "all/out"), weights(tmp_path / "changed/out")
    assert np.array_equal(before[:5], after[:5])
    assert not np.allclose(before[5], after[5])


def test_each_window_is_held_through_the_next_month(tmp_path):
    data = monthly_returns()
    run_on(tmp_path, PORTFOLIO, data, "method.eagl.type=ledoit-wolf", "scale=none")
    returns = data.drop(columns="Date").to_numpy()
    sums = np.array([LedoitWolf().fit(returns[k:k + 20]).precision_.sum(0) for k in range(10)])
    expected = sums / sums.sum(axis=1, keepdims=True)

    results = read_table(tmp_path / "out", "results")
    assert weights(tmp_path / "out") == pytest.approx(expected)
    assert results["return"].to_numpy() == pytest.approx((expected * returns[20:]).sum(axis=1))
    assert list(results.period) == list(data.Date[20:])


def test_changed_data_is_a_different_study(tmp_path):
    data = monthly_returns()
    run_on(tmp_path, PORTFOLIO, data, "replications=2")
    run_on(tmp_path, PORTFOLIO, data, "replications=3")
    data.loc[0, "A"] += 1e-9
    assert "data" in run_on(tmp_path, PORTFOLIO, data, status=2).stderr
    assert len(read_table(tmp_path / "out", "results")) == 3


@pytest.mark.parametrize("spelling", ["%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%Y%m%d"])
def test_a_portfolio_needs_its_oldest_row_first_however_dates_are_spelled(tmp_path, spelling):
    data = monthly_returns()
    data[data.columns[0]] = pd.bdate_range("2022-02-21", periods=len(data)).strftime(spelling)
    assert "oldest" not in run_on(tmp_path / "forward", PORTFOLIO, data).stderr
    assert "oldest row first" in run_on(tmp_path / "back", PORTFOLIO, data[::-1], status=2).stderr
    swapped = data.iloc[[1, 0, *range(2, len(data))]]
    assert "is dated before the one above" in run_on(tmp_path / "swap", PORTFOLIO, swapped).stderr


@pytest.mark.parametrize("study, data, assignment, mentions", [
    (PORTFOLIO, monthly_returns(), "window=30", "30 rows"),
    (PORTFOLIO, monthly_returns(), "replications=11", "1 to 10"),
    (PORTFOLIO, monthly_returns()[::-1], "seed=1", "oldest row first"),
    (PORTFOLIO, monthly_returns().assign(G=[np.nan, *np.linspace(-1, 1, 29) ** 3]), "seed=1",
     '"G" has no return in period 2001-01-01'),
    (CLASSIFICATION, two_classes(columns=12), "label=clas", "mean 'class'"),
    (CLASSIFICATION, two_classes(columns=12), "label=g1", "exactly 2 classes"),
    (CLASSIFICATION, two_classes(columns=12), "positive=sik", 'mean "sick"'),
    (CLASSIFICATION, two_classes(columns=12), "train=99", "4 to 98"),
    (CLASSIFICATION, two_classes(columns=12), "window=9", 'unknown key "window"'),
], ids=lambda value: value if isinstance(value, str) and "\n" not in value else "")
def test_bad_applications_are_refused(tmp_path, study, data, assignment, mentions):
    assert mentions in run_on(tmp_path, study, data, assignment, status=2).stderr


# Computed with numpy and scikit-learn's LedoitWolf.
@pytest.mark.parametrize("method, scale, expected", [
    ("naive", "correlation", (0.012707, 0.045442, 0.27964)),
    ("ledoit-wolf", "none", (0.009838, 0.030963, 0.31774)),
    ("ledoit-wolf", "correlation", (0.015369, 0.039954, 0.38468)),
    ("ledoit-wolf", "standardize", (0.009398, 0.031556, 0.29782)),
])
def test_sp500_matches_the_reference_to_five_decimals(tmp_path, data_dir, method, scale, expected):
    run_eagl("run", "sp500", "--methods", method, "--set", f"scale={scale}", "--out", tmp_path)
    table = pd.read_csv(io.StringIO(run_eagl("table", tmp_path, "--format", "csv").stdout))
    figures = table.set_index("metric")["mean"][["mean", "risk", "sharpe"]]
    assert tuple(figures) == pytest.approx(expected, abs=5e-6)


def test_prostate_fits_100_of_6033_genes_on_60_rows(tmp_path, data_dir):
    run_eagl("run", "prostate", "--methods", "eagl", "--set", "replications=3", "--out", tmp_path)
    results = read_table(tmp_path, "results")
    assert set(zip(results.n, results.p)) == {(60, 6033)}
    assert results.error.mean() < 0.25


STAND_INS = """
set.seed(1)
singh2002 <- list(x = matrix(round(rnorm(102 * 6033), 2), 102),
                  y = factor(rep(c("healthy", "cancer"), c(50, 52))))
sp500 <- data.frame(Date = format(seq(as.Date("1991-02-01"), by = "month", length.out = 364)),
                    matrix(rnorm(364 * 267), 364))
sets <- c(sda = "singh2002", probstats4econ = "sp500")
for (package in names(sets)) {
  dir.create(file.path(package, "data"), recursive = TRUE)
  write.dcf(list(Package = package, Version = "0.1"), file.path(package, "DESCRIPTION"))
  save(list = sets[[package]], file = file.path(package, "data", paste0(sets[[package]], ".rda")))
}
install.packages(names(sets), lib = "library", repos = NULL, INSTALL_opts = "--no-test-load")
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_export_data_writes_files_that_the_bundled_studies_read(tmp_path, monkeypatch):
    """The packages are stand-ins with random values in the documented layout."""
    monkeypatch.delenv("EAGL_DATA_DIR", raising=False)
    (tmp_path / "library").mkdir()
    subprocess.run(["Rscript", "-"], input=STAND_INS, text=True, cwd=tmp_path, check=True)
    subprocess.run([ROOT / "scripts/export-data"], cwd=tmp_path, check=True,
                   env={**os.environ, "R_LIBS": str(tmp_path / "library")})

    with gzip.open(tmp_path / "data/singh2002.csv.gz", "rt") as file:
        assert file.readline().startswith('"diagnosis","g1","g2",')
    for study, size in (("prostate", (60, 6033)), ("sp500", (150, 267))):
        run_eagl("run", study, "--methods", "glasso", "--set", "replications=1", "--out", study,
                 cwd=tmp_path)
        assert tuple(read_table(tmp_path / study, "results").loc[0, ["n", "p"]]) == size
