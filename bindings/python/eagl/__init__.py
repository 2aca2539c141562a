"""Estimate sparse precision matrices, which are the networks of Gaussian graphical models.

Start with `eagl.fit`, which takes a table of data and returns a `Fit`. A `Fit` holds the estimate,
its edges and their tests, and can draw the network and write a report.

`eagl.path` gives the estimates at several penalties. `eagl.run` runs a simulation study, and
`eagl.read_results` reads the results of one. `eagl.sklearn` has estimators for scikit-learn.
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
