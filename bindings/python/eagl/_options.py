"""Keyword arguments, their types and their help, all from the declarations in the C++ core."""
from __future__ import annotations

import inspect
import json
import numbers
import os
import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from . import _native

Function = TypeVar("Function", bound=Callable[..., Any])

# These name columns, or bring their values.
COLUMN_OPTIONS = ("adjust", "by", "subject", "time", "day", "fold_by")


class Option(NamedTuple):
    name: str
    kind: str
    default: object
    help: str
    rule: str

    def annotation(self) -> str:
        if self.name in COLUMN_OPTIONS:
            return "Hashable | Sequence[Any] | ArrayLike"
        words = re.split(", | or ", self.rule)
        if self.kind in ("text", "texts") and self.rule:
            return f"Literal{json.dumps(words)}"
        number = f'float | Literal["{words[-1]}"]' if " or " in self.rule else "float"
        return {"boolean": "bool", "integer": "int", "number": number, "text": "str",
                "texts": "Hashable | Sequence[Hashable]"}.get(self.kind, "ArrayLike")

    def description(self) -> str:
        default = self.default[0] if isinstance(self.default, list) else self.default
        takes = [self.rule] if self.rule else []
        takes += [] if default is None or ". Default: " in self.help else [f"default {default!r}"]
        text = textwrap.fill(self.help + ".", 84, initial_indent="    ", subsequent_indent="    ")
        return f"{self.name} : {', '.join([_KINDS[self.kind], *takes])}\n{text}"


_KINDS = {"boolean": "bool", "integer": "int", "number": "float", "text": "str",
          "numbers": "float or list", "texts": "str or list", "matrix": "p x p array"}
OPTIONS = {fields[0]: Option(*fields) for fields in _native.options()}


def takes_options(own_help: str, without: Collection[str] = ()) -> Callable[[Function], Function]:
    """Spells out a function's **options in its signature, and at {options} in its docstring."""
    def declare(function: Function) -> Function:
        options = [option for option in OPTIONS.values() if option.name not in without]
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        added = [inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None,
                                   annotation=f"{option.annotation()} | None")
                 for option in options]
        setattr(function, "__signature__", signature.replace(parameters=own + added))
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace(
            "{options}", "\n".join([own_help, *(option.description() for option in options)]))
        return function
    return declare


def _plain(name: str, value: Any) -> object:
    option = OPTIONS.get(name)
    if option is None:
        return ""  # core refuses the name, and suggests another
    if isinstance(value, (np.ndarray, np.generic)) and value.ndim == 0:
        value = value.item()
    many = isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))

    if option.kind == "texts" and not isinstance(value, (bytes, Mapping)):
        return [str(item) for item in (value if many else [value])]
    if isinstance(value, (bool, str)):
        return str(value) if isinstance(value, str) else value
    if isinstance(value, numbers.Integral) and -2**63 <= int(value) < 2**63:
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if many and option.kind in ("numbers", "matrix"):
        try:
            values = np.asarray(value if hasattr(value, "shape") else list(value), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name} must hold numbers only: {error}") from None
        square = values.ndim == 2 and values.shape[0] == values.shape[1]
        if square if option.kind == "matrix" else values.ndim == 1 and values.size > 0:
            return values.flatten()
        raise ValueError(f"{name} has the shape {values.shape}, but must be a "
                         + _KINDS[option.kind])
    raise ValueError(f"{name} is a {type(value).__name__}, but must be a {_KINDS[option.kind]}")


def arguments_of(options: Mapping[str, object]) -> dict[str, object]:
    """In the few types that the C++ module takes. None leaves an option at its default."""
    return {name: _plain(name, value) for name, value in options.items()
            if value is not None or name not in OPTIONS}


def whole_number(name: str, value: Any, least: int) -> int:
    if (isinstance(value, bool) or not isinstance(value, numbers.Real)
            or not least <= float(value) < 2**31 or float(value) % 1):
        raise ValueError(f"{name} is {value!r}, but must be a whole number of {least} or more")
    return int(float(value))


def thread_count(threads: int | None) -> int:
    """0 is all. joblib and clusters tell each worker its share in OMP_NUM_THREADS."""
    if threads is not None:
        return whole_number("threads", threads, 0)
    share = os.environ.get("OMP_NUM_THREADS", "")
    return int(share) if share.isdecimal() and len(share) < 6 else 0
