"""Sparse precision matrices: the networks of Gaussian graphical models.

    fit = eagl.fit(frame)
    fit.edges, fit.tests, fit.plot("network.svg"), fit.report("network.html")

`eagl.sklearn` has estimators for scikit-learn.
"""
import atexit

from . import _native
from ._figure import Figure
from ._fitting import fit, path
from ._notes import CautionWarning, FitWarning, Note
from ._results import Fit, Path
from ._running import run
from ._studies import read_estimate, read_results, read_truth

__version__ = _native.version
__all__ = ["CautionWarning", "Figure", "Fit", "FitWarning", "Note", "Path", "fit", "path",
           "read_estimate", "read_results", "read_truth", "run"]

atexit.register(_native.stop_other_threads)
