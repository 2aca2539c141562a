"""`eagl fit` on awkward inputs, with every method, checked with numpy apart from the program."""
import gzip
import resource
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import io, stats

from cluster import mpirun, private_network
from conftest import ROOT, caps_memory, run_eagl

INPUTS = ROOT / "tests" / "inputs"
CLEAN = INPUTS / "clean.csv"
GLASSO = "--method glasso --gamma 0.2 --scale correlation --tol 1e-8"
COVARIANCE = " --input covariance --n 40"


def fit(file, out, options="", **settings):
    return run_eagl("fit", file, "--out", out, *options.split(), **settings)


def precision(out):
    return pd.read_csv(out / "precision.csv", index_col=0, float_precision="round_trip")


def result(out):
    with h5py.File(out / "results.h5") as file:
        return {name: column[0] for name, column in file["results"].items()}


def saved(frame, file, **options):
    frame.to_csv(file, **{"index": False, **options})
    return file


def check_optimal(omega, s, l1, ridge=0.0, target=0.0, entropy=0.0, tol=2e-8):
    """Ω minimises -(1 + entropy) log det Ω + tr SΩ + Σ l1 |Ω - T| + ridge/2 |Ω - T|²."""
    omega, s = np.asarray(omega), np.asarray(s)
    assert (omega == omega.T).all()
    assert np.linalg.eigvalsh(omega)[0] > 0
    w = (1 + entropy) * np.linalg.inv(omega)
    step = omega - target * np.eye(len(s))
    step[np.abs(step) < 1e-14] = 0
    gradient = s - w + ridge * step
    residual = np.where(step == 0, np.abs(gradient) - l1, np.abs(gradient + np.copysign(l1, step)))
    assert (residual / np.sqrt(np.outer(np.diag(w), np.diag(w)))).max() <= tol


def check_network(out, edges, log_det):
    omega = precision(out).to_numpy()
    assert np.count_nonzero(np.triu(omega, 1)) == edges == len(pd.read_csv(out / "edges.csv"))
    assert np.linalg.eigvalsh(omega)[0] > 0
    assert np.linalg.slogdet(omega)[1] == pytest.approx(log_det, abs=1e-4)


# The figures come from ADMM and from glassoFast, which agree to four decimals.
@pytest.mark.parametrize("file, options, edges, log_det, logged", [
    ("clean.csv", GLASSO, 13, 0.3528, []),
    ("from_r.csv", GLASSO, 13, 0.3528, ["row names"]),
    ("from_pandas.csv", GLASSO, 13, 0.3528, ["row names"]),
    ("from_write_table.txt", GLASSO, 13, 0.3528, ["row names"]),
    ("from_spreadsheet.csv", GLASSO, 13, 0.3528, ["Windows-1252"]),
    ("tiny_units.csv", GLASSO, 13, 0.3528, []),
    ("constant_column.csv", GLASSO, 13, 0.3528, ["warning", "'site'"]),
    ("duplicate_column.csv", GLASSO, 19, 0.8408, ["warning", "'mood_again'", "'mood'"]),
    ("missing.csv", GLASSO, 13, 0.2660, ["warning", "3 of 40 rows"]),
    ("correlations.csv", GLASSO + COVARIANCE, 13, 0.3528, []),
    ("wide.csv", GLASSO.replace("0.2", "0.01"), 282, 60.3184, []),
    ("two_rows.csv", "--method glasso --gamma 0.005 --scale none --tol 1e-8", 8, 17.8749, []),
])
def test_awkward_files_give_the_reference_network(tmp_path, file, options, edges, log_det, logged):
    done = fit(INPUTS / file, tmp_path, options)
    check_network(tmp_path, edges, log_det)
    assert all(text in done.stderr for text in logged), done.stderr
    assert ("humör" in precision(tmp_path)) == (file == "from_spreadsheet.csv")


@pytest.mark.parametrize("file, options, said", [
    ("correlations.csv", GLASSO, ["--input covariance", "--input data"]),
    ("impossible_correlations.csv", GLASSO + COVARIANCE, ["-0.7", "--nearest-psd"]),
    ("negative_variance.csv", GLASSO + COVARIANCE, ["variable 'b'"]),
    ("two_rows.csv", "--select cv", ["too few for 5 folds"]),
    ("wide.csv", "--gamma 0", ["singular"]),
    ("duplicate_column.csv", "--gamma 0", ["singular"]),
    ("correlations.csv", "--input covariance", ["--n"]),
    ("correlations.csv", "--select cv" + COVARIANCE, ["uses cross-validation"]),
    ("correlations.csv", "--alpha auto" + COVARIANCE, ["uses cross-validation"]),
    ("correlations.csv", "--method ledoit-wolf" + COVARIANCE, ["complete rows"]),
    ("clean.csv", COVARIANCE, ["square"]),
    ("clean.csv", "--method glaso", ["did you mean", "glasso"]),
    ("clean.csv", "--method glasso --alpha 0.3", ["does not take --alpha"]),
    ("clean.csv", "--alpha 1.5", ["1.5", "(0, 1]"]),
    ("clean.csv", "--gamma -1", ["-1"]),
    ("clean.csv", "--gamma 0.1 --select bic", ["--gamma", "--select"]),
    ("clean.csv", "--ignore moood", ["did you mean 'mood'"]),
    ("absent.csv", "", ["absent.csv", "no such file"]),
])
def test_bad_input_is_refused_before_anything_is_written(tmp_path, file, options, said):
    done = fit(INPUTS / file, tmp_path / "out", options, status=2)
    assert all(text in done.stderr for text in said), done.stderr
    assert not (tmp_path / "out").exists()


def test_flags_settle_what_a_symmetric_file_is(tmp_path):
    file = INPUTS / "correlations.csv"
    fit(file, tmp_path / "data", GLASSO + " --input data")
    check_optimal(precision(tmp_path / "data"), pd.read_csv(file).corr(), 0.2)

    fit(file, tmp_path / "matrix", COVARIANCE)
    assert result(tmp_path / "matrix")["selector"] == b"ebic"

    # By symmetry, the nearest correlations are ±r with the eigenvalue 1 - 2r = 0.
    fit(INPUTS / "impossible_correlations.csv", tmp_path, GLASSO + COVARIANCE + " --nearest-psd")
    nearest = [[1, 0.5, -0.5], [0.5, 1, 0.5], [-0.5, 0.5, 1]]
    check_optimal(precision(tmp_path), nearest, 0.2, tol=1e-5)


def test_a_transposed_gzip_file_on_standard_input_gives_the_same_network(tmp_path):
    file = tmp_path / "genes.tsv.gz"
    file.write_bytes(gzip.compress(pd.read_csv(CLEAN).T.to_csv(sep="\t").encode("utf-16")))
    with file.open("rb") as pipe:
        fit("-", tmp_path, GLASSO + " --transpose", stdin=pipe)
    check_network(tmp_path, 13, 0.3528)
    assert list(precision(tmp_path)) == list(pd.read_csv(CLEAN))


@pytest.mark.parametrize("options, penalty", [
    ("--method glasso --gamma 0", dict(l1=0)),
    ("--method glasso --gamma 0.2 --no-penalize-diagonal", dict(l1=0.2 - 0.2 * np.eye(6))),
    ("--method eagl --gamma 0.2 --alpha 0.25", dict(l1=0.05, entropy=0.15)),
    ("--method gen --gamma 0.2", dict(l1=0.1, ridge=0.2)),
    ("--method t-gen --gamma 0.2", dict(l1=0.1, ridge=0.1, target=1)),
    ("--method t-gen --gamma 0.2 --target 1,2,3,1,2,3",
     dict(l1=0.1, ridge=0.1, target=np.array([1, 2, 3, 1, 2, 3]))),
    ("--method t-eagl --gamma 0.2", dict(l1=0.1, entropy=0.1, target=1)),
    ("--method gridge --gamma 0.2 --no-sparsify", dict(l1=0, ridge=0.4)),
    ("--method t-gridge --gamma 0.2 --no-sparsify", dict(l1=0, ridge=0.2, target=1)),
    ("--method ea-gridge --gamma 0.2 --no-sparsify", dict(l1=0, ridge=0.2, entropy=0.1)),
])
def test_the_estimate_minimises_the_printed_objective(tmp_path, options, penalty):
    fit(CLEAN, tmp_path, options + " --scale correlation --tol 1e-8")
    check_optimal(precision(tmp_path), pd.read_csv(CLEAN).corr(), **penalty)


@pytest.mark.parametrize("method", [
    "glasso", "eagl", "eagl-plus", "t-eagl", "gen", "t-gen", "gridge", "t-gridge", "ea-gridge",
    "scad", "mcp", "adaptive", "fdr", "ledoit-wolf", "naive"])
def test_every_method_fits_with_its_defaults(tmp_path, method):
    done = fit(CLEAN, tmp_path, "--method " + method)
    assert result(tmp_path)["status"] == b"converged"
    assert (np.diag(precision(tmp_path)) > 0).all()
    for name in ["precision.csv", "edges.csv", "results.h5", "report.html"]:
        assert str(tmp_path / name) in done.stdout and (tmp_path / name).stat().st_size > 0


def test_the_default_scale_returns_the_estimate_in_the_units_of_the_data(tmp_path):
    data = pd.read_csv(CLEAN) * [1e-90, 1e90, 1, 3, 1e-5, 1e5]
    done = fit(saved(data, tmp_path / "units.csv"), tmp_path, "--tol 1e-8")
    omega, half = precision(tmp_path), result(tmp_path)["gamma"] / 2
    deviations = data.std(ddof=0)
    check_optimal(omega * np.outer(deviations, deviations), (data / deviations).corr(), half,
                  entropy=half)

    edges = pd.read_csv(tmp_path / "edges.csv")
    for a, b, entry, partial in edges.itertuples(index=False):
        assert entry / omega[a][b] == pytest.approx(1)
        assert partial == pytest.approx(-entry / omega[a][a] ** 0.5 / omega[b][b] ** 0.5)
    assert "40 rows, 6 variables" in done.stdout
    assert f"{edges['from'][0]} -- {edges['to'][0]}" in done.stdout


def test_weights_are_matched_by_name_and_free_or_forbid_edges(tmp_path):
    data = pd.read_csv(CLEAN)
    weights = pd.DataFrame(1.0, list(data), list(data))
    for a, b, weight in [("sleep", "mood", np.inf), ("sleep", "focus", 0), ("pain", "mood", 0.5)]:
        weights.loc[a, b] = weights.loc[b, a] = weight
    file = saved(weights.iloc[::-1, ::-1], tmp_path / "weights.csv", index=True)

    fit(CLEAN, tmp_path, f"{GLASSO} --weights {file}")
    omega = precision(tmp_path)
    assert omega["sleep"]["mood"] == 0 != omega["sleep"]["focus"]
    check_optimal(omega, data.corr(), 0.2 * weights.to_numpy())

    saved(weights.iloc[1:, 1:], file)
    assert "'sleep'" in fit(CLEAN, tmp_path, f"--weights {file}", status=2).stderr


def test_a_given_graph_is_fitted_without_a_penalty_even_if_s_is_singular(tmp_path):
    data = pd.read_csv(INPUTS / "wide.csv")
    gaps = abs(np.subtract.outer(range(data.shape[1]), range(data.shape[1])))

    def fit_band(width, status):
        weights = pd.DataFrame(np.where(gaps <= width, 1, np.inf), columns=list(data))
        options = f"--gamma 0 --scale correlation --weights {saved(weights, tmp_path / 'w.csv')}"
        return fit(INPUTS / "wide.csv", tmp_path / str(width), options, status=status)

    fit_band(1, 0)
    omega = precision(tmp_path / "1").to_numpy()
    assert not omega[gaps > 1].any()
    assert abs(np.linalg.inv(omega) - data.corr().to_numpy())[gaps <= 1].max() < 2e-4

    # A clique of more variables than there are rows has no estimate.
    assert "no solution" in fit_band(2 * len(data), 2).stderr


def test_sparsifying_few_variables_is_warned_of(tmp_path):
    assert "local false" in fit(CLEAN, tmp_path / "a", "--method gridge").stderr
    assert "local false" not in fit(CLEAN, tmp_path / "b", "--method gridge --no-sparsify").stderr
    assert "local false" not in fit(INPUTS / "wide.csv", tmp_path / "c", "--method gridge").stderr


def test_an_option_is_suggested_only_if_its_name_is_near(tmp_path):
    assert "did you mean --gamma?" in fit(CLEAN, tmp_path, "--gama 1", status=2).stderr
    assert "did you mean" not in fit(CLEAN, tmp_path, "--bogus", status=2).stderr


def test_the_nonparanormal_fits_normal_scores(tmp_path):
    data = np.exp(3 * pd.read_csv(CLEAN))
    fit(saved(data, tmp_path / "skewed.csv"), tmp_path, GLASSO + " --transform nonparanormal")
    check_optimal(precision(tmp_path), np.corrcoef(stats.norm.ppf(data.rank() / 41).T), 0.2)


def test_pairs_are_offered_when_most_rows_have_a_gap(tmp_path):
    data = pd.concat([pd.read_csv(CLEAN)] * 6, ignore_index=True)
    for copy in range(6):
        data.iloc[40 * copy:40 * copy + 40, copy] = np.nan
    file = saved(data, tmp_path / "gaps.csv")
    assert "--missing pairwise" in fit(file, tmp_path, GLASSO, status=2).stderr

    # Each pair is complete in four whole copies of the clean file.
    assert "240 rows" in fit(file, tmp_path, GLASSO + " --missing pairwise").stdout
    check_network(tmp_path, 13, 0.3528)


def test_the_summary_says_which_end_of_the_grid_was_selected(tmp_path):
    assert "empty graph" in fit(CLEAN, tmp_path / "a", "--method glasso --grid 5,4.99 --select bic"
                                " --no-penalize-diagonal").stdout
    assert "densest" in fit(CLEAN, tmp_path / "b", "--method glasso --grid 0.8,0.6,0.4").stdout
    assert result(tmp_path / "b")["gamma"] == 0.4


def test_a_fit_is_resumed_and_replaced_only_on_request(tmp_path):
    mine = tmp_path / "notes.txt"
    mine.write_text("mine")
    fit(CLEAN, tmp_path, GLASSO)
    first = result(tmp_path)["seconds"]

    (tmp_path / "precision.csv").unlink()
    fit(INPUTS / "from_r.csv", tmp_path, GLASSO)
    assert result(tmp_path)["seconds"] == first

    assert "--overwrite" in fit(INPUTS / "missing.csv", tmp_path, GLASSO, status=2).stderr
    fit(CLEAN, tmp_path, "--method gen", status=2)
    fit(INPUTS / "two_rows.csv", tmp_path, "--overwrite", status=2)
    check_network(tmp_path, 13, 0.3528)

    fit(INPUTS / "missing.csv", tmp_path, GLASSO + " --overwrite")
    check_network(tmp_path, 13, 0.2660)
    assert mine.read_text() == "mine"


def test_a_users_file_with_the_name_of_a_result_is_kept(tmp_path):
    file = shutil.copy(CLEAN, tmp_path / "edges.csv")
    fit(CLEAN, tmp_path, status=2)
    fit(file, tmp_path, "--overwrite", status=2)
    assert file.read_bytes() == CLEAN.read_bytes()


def test_no_fit_replaces_a_study(tmp_path):
    run_eagl("run", "quick", "--set", "replications=1", "--out", tmp_path)
    before = (tmp_path / "results.h5").read_bytes()
    assert "simulation study" in fit(CLEAN, tmp_path, "--overwrite", status=2).stderr
    assert (tmp_path / "results.h5").read_bytes() == before


def test_mpirun_gives_the_same_bits_and_refuses_standard_input(tmp_path):
    fit(CLEAN, tmp_path / "alone", "--threads 1")
    with private_network() as network:
        launcher = mpirun(network, 2)
        done = fit(CLEAN, tmp_path / "mpi", launcher=launcher)
        piped = fit("-", tmp_path / "pipe", launcher=launcher, input=CLEAN.read_text(), status=2)

    assert done.stdout.count("certificate") == 1
    assert precision(tmp_path / "mpi").equals(precision(tmp_path / "alone"))
    assert piped.stderr.count("standard input reaches only one") == 1


def wide_file(folder, p):
    rows = np.random.default_rng(1).normal(size=(30, p)).round(3)
    return saved(pd.DataFrame(rows).add_prefix("g"), folder / "wide.csv")


def test_above_5000_variables_the_matrix_is_in_matrix_market_format(tmp_path):
    fit(wide_file(tmp_path, 5001), tmp_path, "--method glasso --gamma 0.99 --scale correlation")
    omega = io.mmread(str(tmp_path / "precision.mtx"))
    assert omega.nnz == 5001 and omega.diagonal() == pytest.approx(1 / 1.99)
    assert not (tmp_path / "precision.csv").exists()


@caps_memory
def test_a_problem_too_large_for_memory_is_refused_with_its_size(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    done = fit(wide_file(tmp_path, 20000), tmp_path / "out", "--method gridge --threads 1",
               status=2, preexec_fn=cap)
    assert "20000 variables" in done.stderr and "GB of memory" in done.stderr


def test_the_sp500_network_is_certified(tmp_path, data_dir):
    fit(data_dir / "sp500.csv", tmp_path, "--ignore Date")
    data = pd.read_csv(data_dir / "sp500.csv").drop(columns="Date")
    omega, half = precision(tmp_path), result(tmp_path)["gamma"] / 2
    assert omega.shape == (267, 267)
    deviations = data.std(ddof=0)
    check_optimal(omega * np.outer(deviations, deviations), data.corr(), half, entropy=half,
                  tol=1e-4)
