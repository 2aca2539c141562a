"""What a fit has to say, as values and as warnings."""
from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple


class FitWarning(UserWarning):
    """A warning from a fit, such as that rows were left out or the solver did not converge."""


class CautionWarning(FitWarning):
    """A warning that the data may give a misleading network.

    Its text starts with a code in brackets, such as [collinear], which names the problem.
    """


class Note(NamedTuple):
    """A message about the data or the estimate, as listed in `Fit.notes`.

    Attributes
    ----------
    level : str
        "remark" says how the input was understood. "warning" says that something was left out
        or was not done as asked. "caution" says that the network may be misleading.
    code : str
        A short name for the kind of note, such as "collinear".
    text : str
        The message.
    """

    level: str
    code: str
    text: str

    def __str__(self) -> str:
        return f"[{self.code}] {self.text}"


def warn(message: str, category: type[Warning] = FitWarning) -> None:
    """Blames the first caller outside the package."""
    package = os.path.dirname(__file__)
    frame, level = sys._getframe(), 1
    while frame.f_back and (os.path.dirname(frame.f_code.co_filename) == package
                            or frame.f_globals.get("__name__") == "functools"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.level != "remark":
            warn(str(note), CautionWarning if note.level == "caution" else FitWarning)
