"""Calls users' functions for eagl. request.hpp and interpreter.hpp describe the messages."""
from __future__ import annotations

import faulthandler
import functools
import inspect
import linecache
import os
import pickle
import platform
import random
import struct
import sys
import traceback
import types
import warnings
from typing import Any, Callable, Mapping, NamedTuple, Sequence

TEXT, INTEGER, NUMBER, BOOLEAN, LIST, MATRIX, GENERATOR, NOTHING, DICTIONARY = range(9)
THE_GENERATOR = object()

requests = open(3, "rb")
answers = open(4, "wb")
modules: dict[str, types.ModuleType] = {}
entropy = random.Random()
known_modules: set[str] = set()


class Complaint(Exception):
    """The rest of a sentence that names the file or the function."""


class Item(NamedTuple):
    kind: str
    name: str
    numbers: Any = None


def read_count() -> int:
    data = requests.read(4)
    if not data:
        sys.exit()
    return int(struct.unpack("i", data)[0])


def read_value() -> Any:
    tag = read_count()
    if tag in (TEXT, INTEGER):
        text = requests.read(read_count()).decode(errors="surrogateescape")
        return text if tag == TEXT else int(text)
    if tag == NUMBER:
        return struct.unpack("d", requests.read(8))[0]
    if tag == BOOLEAN:
        return bool(read_count())
    if tag == LIST:
        return [read_value() for _ in range(read_count())]
    if tag == MATRIX:
        rows, columns = read_count(), read_count()
        return np.frombuffer(requests.read(8 * rows * columns)).reshape(columns, rows).T.copy()
    if tag == DICTIONARY:
        return {read_value(): read_value() for _ in range(read_count() // 2)}
    return THE_GENERATOR if tag == GENERATOR else None


def write_text(text: str) -> None:
    data = text.encode(errors="replace")[:500_000]
    answers.write(struct.pack("i", len(data)) + data)


def answer(complaint: str = "", items: Sequence[Item] = ()) -> None:
    write_text(complaint)
    if not complaint:
        answers.write(struct.pack("i", len(items)))
    for kind, name, numbers in items:
        write_text(kind)
        write_text(name)
        answers.write(struct.pack("ii", *((0, 0) if numbers is None else numbers.shape)))
        answers.write(b"" if numbers is None else numbers.tobytes("F"))
    answers.flush()


def new_packages() -> list[Item]:
    """The versions of Python and of the packages that have been imported since the last answer."""
    if len(sys.modules) == len(known_modules):
        return []
    found = [] if known_modules else [f"Python {platform.python_version()}"]
    for name in set(sys.modules) - known_modules:
        version = getattr(sys.modules[name], "__dict__", {}).get("__version__")
        if (isinstance(version, str) and "." not in name
                and name not in getattr(sys, "stdlib_module_names", ())):
            found.append(f"{name} {version} (Python)")
    known_modules.clear()
    known_modules.update(sys.modules)
    return [Item("package", package) for package in found]


def reseed(seed: list[int]) -> None:
    """Seeds the global generators, those that the files keep, and any made without a seed."""
    entropy.seed(str(seed))
    random.seed(entropy.getrandbits(128))
    np.random.seed(seed)
    for module in modules.values():
        for name, value in list(vars(module).items()):
            if isinstance(value, np.random.Generator):
                bits: Any = value.bit_generator
                bits.state = type(bits)([*seed, *name.encode()]).state
            elif isinstance(value, np.random.RandomState):
                value.seed([*seed, *name.encode()])


def parse(folder: str, file: str, text: str) -> types.CodeType:
    path = os.path.join(folder, file)
    linecache.cache[path] = (len(text), None, text.splitlines(True), path)
    try:
        source = text.encode(errors="surrogateescape")
        code: types.CodeType = compile(source, path, "exec", dont_inherit=True)
        return code
    except SyntaxError as error:
        raise Complaint(f"has a syntax error in line {error.lineno}: {error.msg}\n"
                        + "".join(traceback.format_exception_only(type(error), error)[:-1]))


def load(folder: str, file: str, text: str) -> None:
    code = parse(folder, file, text)
    os.chdir(folder)
    if folder not in sys.path:
        sys.path.insert(0, folder)
    module = types.ModuleType(os.path.splitext(file)[0])
    module.__file__ = code.co_filename
    sys.modules.setdefault(module.__name__, module)
    reseed([0])
    exec(code, vars(module))
    modules[file] = module


def function_of(file: str, name: str) -> Callable[..., Any]:
    known = vars(modules[file])
    if not callable(known.get(name)):
        own = [key for key, value in known.items()
               if inspect.isfunction(value) and value.__globals__ is known]
        raise Complaint(f"has no function {name}" + (f"; it has {', '.join(own)}" if own else ""))
    function: Callable[..., Any] = known[name]
    return function


def signature_of(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return None


@functools.lru_cache(maxsize=None)
def also_takes(file: str, name: str, arguments: int, parameter: str) -> bool:
    signature = signature_of(function_of(file, name))
    return signature is not None and parameter in list(signature.parameters)[arguments:]


def check(file: str, name: str, arguments: list[str], options: list[Any],
          optional: str) -> list[Item]:
    signature = signature_of(function_of(file, name))
    if signature is None:
        return []
    further = [key for key in ("rng", optional) if also_takes(file, name, len(arguments), key)]
    try:
        signature.bind(*arguments, **dict.fromkeys(options[::2] + further))
    except TypeError as error:
        given = ", ".join(arguments + [f"{key}=..." for key in options[::2]])
        hint = (". A gamma is passed only if the method sets grid or gamma"
                if "'gamma'" in str(error) else "")
        raise Complaint(f"has {name}({', '.join(signature.parameters)}), which cannot be called as "
                        f"{name}({given}): {error}{hint}")
    return [Item("parameter", optional)] if optional in further else []


def numbers_of(result: Any, shape: tuple[int, ...], field: str = "") -> Any:
    wanted = "a {} x {} matrix".format(*shape) if shape else "a number"
    try:
        array = np.asarray(result.toarray() if hasattr(result, "toarray") else result)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind in "biuf" and (array.shape == shape or not shape and array.size == 1):
        return array.astype(float, copy=False).reshape(shape or (1, 1))

    found = "None" if result is None else f"a {type(result).__name__}"
    if array.ndim > 0:
        found = (f"a tuple of {len(result)}" if isinstance(result, tuple) else
                 f"an array of {array.dtype} with shape {array.shape}")
    raise Complaint(f"returned {found}" + (f' in "{field}"' if field else "") + f", not {wanted}")


def named_numbers(values: Any) -> list[Item]:
    if not isinstance(values, Mapping):
        raise Complaint(f'returned a {type(values).__name__} in "values", not a dict of numbers')
    return [Item("value", str(name), numbers_of(value, (), name)) for name, value in values.items()]


def items_of(result: Any, shape: tuple[int, ...], fields: list[str]) -> list[Item]:
    if not shape:
        return named_numbers(result if isinstance(result, Mapping) else {"": result})
    if result is None and fields:
        return []
    if not (isinstance(result, Mapping) and fields):
        return [Item("result", "", numbers_of(result, shape))]

    items = []
    for field, value in result.items():
        if field not in [*fields, "values"]:
            raise Complaint(f'returned the unknown field "{field}"; a result may have '
                            f"{', '.join(fields)} and values")
        if value is not None:
            items += (named_numbers(value) if field == "values" else
                      [Item("result", field, numbers_of(value, shape, field))])
    return items


def prepare(file: str, name: str, arguments: list[Any], options: list[Any], result: Any,
            seed: list[int]) -> tuple[list[Any], dict[str, Any]]:
    reseed(seed)
    keywords = dict(zip(options[::2], options[1::2]))
    if also_takes(file, name, len(arguments), "rng"):
        keywords.setdefault("rng", np.random.default_rng(seed))
    if result is not None:
        keywords["result"] = result
    return [np.random.default_rng(seed) if x is THE_GENERATOR else x for x in arguments], keywords


def call(file: str, name: str, arguments: list[Any], options: list[Any], result: Any,
         seed: list[int], shape: list[int], fields: list[str]) -> list[Item]:
    arguments, keywords = prepare(file, name, arguments, options, result, seed)
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            returned = function_of(file, name)(*arguments, **keywords)
    finally:
        for one in caught:
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)
    texts = [f"{one.category.__name__}: {one.message}".splitlines()[0] for one in caught[:1]]
    return items_of(returned, tuple(shape), fields) + [Item("warning", text) for text in texts]


def save(file: str, name: str, arguments: list[Any], options: list[Any], result: Any,
         seed: list[int], _shape: list[int], _fields: list[str], path: str) -> list[Item]:
    """Writes what call() would give the function, and returns the code that repeats the call."""
    arguments, keywords = prepare(file, name, arguments, options, result, seed)
    with open(path, "wb") as out:
        pickle.dump({"arguments": arguments, "keywords": keywords, "seed": seed,
                     "random_state": random.getstate()}, out)
    source = str(modules[file].__file__)
    return [Item("line", "import numpy, pickle, random, runpy, sys; "
                 f"sys.path.insert(0, {os.path.dirname(source)!r}); "
                 f"code = runpy.run_path({source!r}); call = pickle.load(open({path!r}, 'rb')); "
                 "numpy.random.seed(call['seed']); random.setstate(call['random_state']); "
                 f"code[{name!r}](*call['arguments'], **call['keywords'])")]


def describe(error: BaseException) -> str:
    """The error, and then its traceback without the frames of this file."""
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    summary = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(": ")
    return f"raised {summary}\n" + "".join(traceback.format_exception(type(error), error, frames))


def serve() -> None:
    actions: dict[str, Callable[..., Any]] = {
        "parse": parse, "load": load, "check": check, "call": call, "save": save}
    faulthandler.enable()
    for descriptor in (3, 4):
        os.set_inheritable(descriptor, False)
    # Where NumPy finds a seed when it is given none.
    vars(np.random.bit_generator)["randbits"] = entropy.getrandbits

    answer()
    while True:
        action, arguments = read_value(), read_value()
        try:
            result = actions[action](*arguments)
        except Complaint as complaint:
            answer(str(complaint))
        except BaseException as error:
            answer(describe(error))
        else:
            answer(items=(result if isinstance(result, list) else []) + new_packages())


try:
    import numpy as np
except ImportError as missing:
    answer(f"has no NumPy\n{sys.executable}: {missing}")
else:
    serve()
