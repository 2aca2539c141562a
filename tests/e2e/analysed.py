"""Small real runs of every kind, made once, for the tests of table, compare, report and export."""
import functools
import io
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.stats

from conftest import run_eagl

NAMES = ["<b>", "a_b%", "=1+1", "x&y\"z", "TNF-α", "</script>", "{{style}}", "plain"]
ODD_METHOD = "=a_b%<b>|"

SIMULATION = f"""
seed = 7
replications = 8
n = [40, 160]
p = 12
select = ["cv", "bic"]
estimates = "path"
reference = "reference.csv"
model = [{{name = "1", type = "band"}}, {{name = "<i>#2", type = "hubs", hubs = 2}}]
method = [{{type = "glasso"}}, {{type = "eagl"}}, {{type = "naive", name = "{ODD_METHOD}"}},
          {{type = "gen", gamma = [0.1, 0.2, 0.4]}}]
"""
REFERENCE = """model,selector,method,metric,mean,sd
1,cv,eagl,kll,1.5,0.2
1,cv,eagl,rte,0.1,0.02
1,bic,glasso,kll,2.0,0.3
9,cv,eagl,kll,1.0,0.1
"""
APPLICATION = """
data = "data.csv"
method = [{type = "glasso"}, {type = "eagl"}, {type = "naive"}]
"""


def write_inputs(folder):
    random = np.random.default_rng(3)
    rows = random.normal(size=(90, len(NAMES)))
    for k in range(1, len(NAMES)):
        rows[:, k] += (-0.7 if k == 3 else 0.15 * k) * rows[:, k - 1]
    data = pd.DataFrame(0.02 * rows + 0.005, columns=NAMES)
    data.to_csv(folder / "data.csv", index=False)
    classes = np.where(rows[:, 0] + random.normal(size=90) > 0, "ill", "well")
    data.assign(label=classes).to_csv(folder / "labelled.csv", index=False)

    (folder / "reference.csv").write_text(REFERENCE)
    (folder / "simulation.toml").write_text(SIMULATION)
    (folder / "portfolio.toml").write_text('kind = "portfolio"\nwindow = 60' + APPLICATION)
    (folder / "classification.toml").write_text(
        'kind = "classification"\nlabel = "label"\nscreen = 5\nreplications = 6'
        + APPLICATION.replace("data.csv", "labelled.csv"))


@functools.cache
def run_all(folder):
    folder.mkdir()
    write_inputs(folder)
    for kind in ("simulation", "classification", "portfolio"):
        run_eagl("run", folder / f"{kind}.toml", "--out", folder / kind)
    run_eagl("fit", folder / "data.csv", "--out", folder / "fit")

    # What a troubled run leaves: two NaN losses and an unconverged estimate, with work still to do.
    (folder / "troubled").mkdir()
    shutil.copy(folder / "simulation" / "results.h5", folder / "troubled")
    with h5py.File(folder / "troubled" / "results.h5", "r+") as file:
        results = file["results"]
        rows = np.flatnonzero((results["method"].asstr()[:] == "eagl")
                              & (results["selector"].asstr()[:] == "cv"))
        results["kll"][rows[0]] = results["kll"][rows[1]] = np.nan
        results["kll"][rows[2]] = 1e6
        status = results["status"].asstr()[:]
        status[rows[2]] = "not_converged"
        del results["status"]
        results["status"] = status.astype("S")
        file.attrs.update(complete=0, planned=file.attrs["done"] + 5)
    return folder


@pytest.fixture(name="runs")
def runs_fixture(tmp_path_factory):
    """A folder with the directories simulation, classification, portfolio, fit and troubled."""
    return run_all(tmp_path_factory.getbasetemp() / "analysed")


def with_tests(fit, folder, test="exact"):
    """A copy of a fit, with tests of the sample's partial correlations in place of its own.

    Three edges get q = 0.01, as does one pair that the estimate lacks, and the other edges 0.4.
    If `test` is empty q is withheld, and if it is None there are no tests.
    """
    folder.mkdir()
    shutil.copy(fit / "results.h5", folder)
    data = pd.read_csv(fit.parent / "data.csv")
    i, j = np.triu_indices(data.shape[1], 1)
    inverse = np.linalg.inv(data.cov())
    value = (-inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse))))[i, j]
    error = 1 / np.sqrt(len(data) - data.shape[1] - 1)
    selected = pd.read_csv(fit / "precision.csv", index_col=0).to_numpy()[i, j] != 0
    q = np.full(len(i), 0.4)
    q[[*np.flatnonzero(selected)[:3], np.flatnonzero(~selected)[0]]] = 0.01
    entries = pd.DataFrame({
        "i": i + 1, "j": j + 1, "partial_correlation": value,
        "lower": np.tanh(np.arctanh(value) - 1.96 * error),
        "upper": np.tanh(np.arctanh(value) + 1.96 * error),
        "p": 2 * scipy.stats.norm.sf(abs(np.arctanh(value)) / error),
        "q": q if test else np.nan, "selected": selected.astype(int)})[selected | (q < 0.05)]
    index = {"fdr": [0.05], "test": np.array([test], "S5"), "significant": [4], "start": [0],
             "count": [len(entries)]}

    with h5py.File(folder / "results.h5", "r+") as file:
        file.pop("tests", None)
        for table, columns in (("index", index), ("entries", entries)):
            for name, values in columns.items() if test is not None else ():
                file[f"tests/{table}/{name}"] = values
    return folder


def csv_of(*arguments):
    """What a command prints, with the guard against formulas taken off the methods' names."""
    table = pd.read_csv(io.StringIO(run_eagl(*arguments).stdout), dtype={"model": str},
                        float_precision="round_trip")
    return table.replace({"'" + ODD_METHOD: ODD_METHOD})
