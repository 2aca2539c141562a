"""Writes __init__.pyi into the built package, with the options and tables that C++ declares."""
import importlib
import inspect
import sys
import textwrap
from pathlib import Path


class Source(str):
    """An annotation that prints without quotes."""

    def __repr__(self) -> str:
        return str(self)


def definition(function: object) -> str:
    assert inspect.isfunction(function)
    signature = inspect.signature(function)
    signature = signature.replace(
        parameters=[parameter.replace(annotation=Source(parameter.annotation))
                    for parameter in signature.parameters.values()],
        return_annotation=Source(signature.return_annotation))
    text = textwrap.indent(f'r"""{inspect.getdoc(function)}\n"""', "    ")
    return f"def {function.__name__}{signature}:\n{text}\n"


def main(package: Path) -> None:
    sys.path.insert(0, str(package.parent))
    eagl = importlib.import_module("eagl")
    lines = ["from collections.abc import Hashable, Mapping, Sequence",
             "from typing import Any, Literal",
             "from numpy.typing import ArrayLike",
             "from . import _results"]
    declared = ["fit", "path"]
    lines += [f"from {getattr(eagl, name).__module__} import {name} as {name}"
              for name in eagl.__all__ if name not in [*declared, "Fit"]]
    lines += ["__version__: str", f"__all__ = {eagl.__all__}"]
    lines += ["class Fit(_results.Fit):", f'    r"""{eagl.Fit.__doc__}"""']
    lines += [f'    {name}: Any\n    r"""{getattr(eagl.Fit, name).__doc__}"""'
              for name, _, _ in eagl._native.tables()]
    lines += [definition(getattr(eagl, name)) for name in declared]
    (package / "__init__.pyi").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
