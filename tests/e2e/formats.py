"""One small table, and what the tests of file formats do with the files that hold it."""
import subprocess

import numpy as np
import pandas as pd
from conftest import ROOT, run_eagl
from fits import chain_rows

SAVED = ROOT / "tests" / "inputs" / "formats"

# Eighths, which every type of number holds exactly.
DATA = (8 * chain_rows(30, 3, 1)).round() / 8

# Without a penalty the estimate is the inverse of the covariance, which NumPy can check.
EXACT = ["--method", "glasso", "--gamma", 0, "--tol", 1e-9, "--no-tests"]


def run_fit(file, *flags, **options):
    out = file.parent / f"fit{len(list(file.parent.iterdir()))}"
    return out, run_eagl("fit", options.pop("path", file), "--out", out, *flags, **options).stderr


def check_fit(file, expected=DATA, *flags, named=True, **options):
    """The file must hold the expected frame. Returns the log."""
    out, log = run_fit(file, *EXACT, *flags, **options)
    precision = pd.read_csv(out / "precision.csv", index_col=0)
    np.testing.assert_allclose(precision, np.linalg.inv(expected.cov(ddof=0)), rtol=1e-6, atol=1e-8)
    assert not named or list(precision) == list(expected)
    return log


def refusal(file, *flags, **options):
    return run_fit(file, *flags, status=2, timeout=60, **options)[1]


def run_r(code, folder):
    subprocess.run(["Rscript", "-e", code], cwd=folder, check=True, capture_output=True)
