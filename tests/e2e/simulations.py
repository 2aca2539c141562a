"""Small simulation studies, and their samples and metrics by an independent route."""
import sys
import textwrap

import numpy as np
import pandas as pd

from conftest import run_eagl


def study_file(folder, text, python="", r=""):
    """Writes study.toml, beside mine.py and mine.R with the functions that it names."""
    (folder / "mine.py").write_text("import numpy as np\n" + textwrap.dedent(python))
    (folder / "mine.R").write_text(textwrap.dedent(r))
    (folder / "study.toml").write_text(f'python = "{sys.executable}"\n' + textwrap.dedent(text))
    return folder / "study.toml"


def function(group, name, keys="", language="python"):
    file = "mine.R" if language == "r" else "mine.py"
    return f'\n[[{group}]]\ntype = "{language}"\nfile = "{file}"\nfunction = "{name}"\n{keys}\n'


def sample(study, *flags, replication=1):
    """The rows and the true matrix, as `eagl sample` writes them."""
    rows, truth = study.with_name("rows.csv"), study.with_name("truth.csv")
    run_eagl("sample", study, *flags, "--replication", replication, "--out", rows, "--truth", truth)
    omega = pd.read_csv(truth, float_precision="round_trip").to_numpy()
    return (pd.read_csv(rows, float_precision="round_trip").to_numpy(float),
            omega[:, -len(omega):].astype(float))


def partial_correlations(omega):
    scales = np.sqrt(np.diag(omega))
    return np.eye(len(omega)) - omega / np.outer(scales, scales)


def pairs(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def gaussian_loss(omega, covariance):
    return np.sum(omega * covariance) - np.linalg.slogdet(omega)[1]
