"""Turns a function of a notebook or a script into the text of a file that defines it.

The workers of a study run in other processes, and stored results must notice an edited function.
So the file holds the function's code, and all that the code names: the imports of modules and of
their members, the code of the user's other functions, and the present values of variables.
"""
from __future__ import annotations

import ast
import base64
import dis
import inspect
import marshal
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import Any

# Later versions mark shared objects, and so do not give equal bytes for equal code.
STABLE_MARSHAL = 2


def _is_users(value: object) -> bool:
    """Whether it is a function from outside the standard library and the installed packages."""
    if not inspect.isfunction(value):
        return False
    file = value.__code__.co_filename
    return not ("-packages" in file or file.startswith((sysconfig.get_path("stdlib"), "<frozen")))


def _wrapped_by_packages(value: Any) -> tuple[Any, int]:
    """What is under the decorators that packages have put on it, and how many those are."""
    count = 0
    while callable(value) and hasattr(value, "__wrapped__") and not _is_users(value):
        value, count = value.__wrapped__, count + 1
    return value, count


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _without_place(code: types.CodeType) -> types.CodeType:
    constants = tuple(_without_place(one) if isinstance(one, types.CodeType) else one
                      for one in code.co_consts)
    return code.replace(co_filename="<no source>", co_firstlineno=1, co_consts=constants)


def _decoded(module: str, data: bytes) -> str:
    text = base64.b64encode(data).decode()
    return f'__import__("{module}").loads(__import__("base64").b64decode("{text}"))'


def _definition_of(function: types.FunctionType) -> ast.FunctionDef | None:
    """Its `def`, unless it is a lambda or was typed at a prompt that keeps no source."""
    try:
        source = inspect.getsource(function.__code__)
        tree = ast.parse("if True:\n" + source if source[0].isspace() else source)
    except (OSError, SyntaxError):
        return None
    found = next((node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)), None)
    return found if found is not None and found.name == function.__code__.co_name else None


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.bound: dict[str, object] = {}

    def bind(self, name: str, value: Any) -> None:
        if name in self.bound:
            if self.bound[name] is not value:
                raise ValueError(f"the functions use the name {name} for two different things; "
                                 "rename one of them")
            return
        self.bound[name] = value
        inner, decorators = _wrapped_by_packages(value)
        if inspect.ismodule(value):
            self.lines.append(f"import {value.__name__} as {name}")
        elif _is_users(inner):
            self.define(name, inner, decorators)
            if decorators == 0 and hasattr(inner, "__wrapped__"):  # which gives it its signature
                self.bind(f"_{name}_wrapped", inner.__wrapped__)
                self.lines.append(f"{name}.__wrapped__ = _{name}_wrapped")
        else:
            self.lines.append(f"{name} = {self.expression(name, value)}")

    def expression(self, name: str, value: Any) -> str:
        if type(value) in (bool, int, str, type(None)):
            return repr(value)
        if type(value) is float:
            return f'float("{value!r}")'
        if type(value) is dict:
            return f"dict({self.expression(name, list(value.items()))})"
        if type(value) in (list, tuple, set, frozenset):  # a set's order differs between processes
            items = [self.expression(name, item) for item in value]
            items = sorted(items) if isinstance(value, (set, frozenset)) else items
            return f"{type(value).__name__}([{', '.join(items)}])"
        try:
            data = pickle.dumps(value, protocol=4)
        except (pickle.PicklingError, TypeError, AttributeError):
            data = b"__main__"
        if b"__main__" in data:
            raise ValueError(f"a function uses {name}, a {type(value).__name__}, which cannot be "
                             "sent to the processes that run the study; create it inside the "
                             "function, or import it from a module")
        return _decoded("pickle", data)

    def bind_names(self, code: types.CodeType, known: dict[str, Any]) -> None:
        attributes = sorted({name for part in _nested(code) for name in part.co_names})
        for part in _nested(code):
            for step in dis.get_instructions(part):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in known:
                    value = known[step.argval]
                    self.bind(step.argval, value)
                    if inspect.ismodule(value):
                        self.import_submodules(value.__name__, attributes)

    def import_submodules(self, module: str, attributes: list[str]) -> None:
        """As `import scipy.linalg` would have."""
        for name in (f"{module}.{attribute}" for attribute in attributes):
            if name in sys.modules and f'__import__("{name}")' not in self.lines:
                self.lines.append(f'__import__("{name}")')
                self.import_submodules(name, attributes)

    def define(self, name: str, function: types.FunctionType, decorators: int) -> None:
        """A user's decorator is a function like any other. Those of packages are applied again."""
        code = function.__code__
        cells = {free: cell.cell_contents
                 for free, cell in zip(code.co_freevars, function.__closure__ or ())}

        # The defaults are values by now, whatever their expressions would give.
        def kept(label: object, value: object) -> str:
            self.bind(f"_{name}_{label}", value)
            return f"_{name}_{label}"
        defaults = [kept(place, value) for place, value in enumerate(function.__defaults__ or ())]
        keywords = {key: kept(key, value) for key, value in (function.__kwdefaults__ or {}).items()}

        # In the source, a variable of an enclosing function becomes a global one.
        clashes = any(self.bound.get(free, value) is not value for free, value in cells.items())
        definition = None if clashes else _definition_of(function)
        if decorators > 0 and (definition is None or len(definition.decorator_list) != decorators):
            raise ValueError(f"{name} is wrapped by a package's decorator, and cannot be sent to "
                             "the processes that run the study; apply the decorator inside "
                             "another function")
        if definition is None:
            self.bind_names(code, function.__globals__)
            closure = "".join(f'__import__("types").CellType({kept(free, value)}), '
                              for free, value in cells.items())
            compiled = _decoded("marshal", marshal.dumps(_without_place(code), STABLE_MARSHAL))
            self.lines.append(f'{name} = __import__("types").FunctionType({compiled}, globals(), '
                              f'"{name}", ({"".join(x + ", " for x in defaults)}), ({closure}))')
            self.lines.append(f"{name}.__kwdefaults__ = dict("
                              + ", ".join(f"{key}={x}" for key, x in keywords.items()) + ")")
            return

        definition.name, definition.returns = name, None
        definition.decorator_list = definition.decorator_list if decorators > 0 else []
        for node in ast.walk(definition.args):
            if isinstance(node, ast.arg):
                node.annotation = None
        definition.args.defaults = [ast.Name(default) for default in defaults]
        definition.args.kw_defaults = [ast.Name(keywords[key.arg]) if key.arg in keywords else None
                                       for key in definition.args.kwonlyargs]
        source = ast.unparse(definition)
        self.bind_names(compile(source, name, "exec"), {**function.__globals__, **cells})
        self.lines.append(f"\n{source}\n")


def source_of(function: object) -> tuple[str, str]:
    """The name of the function, and the text of a file that defines it."""
    name = getattr(function, "__name__", "")
    name = name if name.isidentifier() else "function"
    writer = _Writer()
    writer.bind(name, function)
    return name, "\n".join(writer.lines) + "\n"
