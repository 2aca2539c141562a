"""Calls users' functions for eagl. request.hpp and interpreter.hpp describe the messages."""
from __future__ import annotations

import faulthandler
import functools
import inspect
import linecache
import os
import random
import struct
import sys
import traceback
import types
from typing import Any, Callable

TEXT, INTEGER, NUMBER, BOOLEAN, LIST, MATRIX, GENERATOR = range(7)
THE_GENERATOR = object()

requests = open(3, "rb")
answers = open(4, "wb")
modules: dict[str, types.ModuleType] = {}
entropy = random.Random()


class Complaint(Exception):
    """The rest of a sentence that names the file or the function."""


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
    return THE_GENERATOR


def answer(complaint: str = "", numbers: bytes = b"") -> None:
    text = complaint.encode(errors="replace")[:500_000]
    answers.write(struct.pack("i", len(text)) + text)
    answers.write(numbers)
    answers.flush()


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


def check(file: str, name: str, arguments: list[str], options: list[Any]) -> None:
    signature = signature_of(function_of(file, name))
    if signature is None:
        return
    keywords = dict.fromkeys(options[::2])
    if "rng" in list(signature.parameters)[len(arguments):]:
        keywords["rng"] = None
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        given = ", ".join(arguments + [f"{key}=..." for key in options[::2]])
        hint = ". It gets a gamma only with grid or gamma" if "'gamma'" in str(error) else ""
        raise Complaint(f"has {name}({', '.join(signature.parameters)}), which cannot be called as "
                        f"{name}({given}): {error}{hint}")


@functools.lru_cache(maxsize=None)
def wants_rng(file: str, name: str, arguments: int) -> bool:
    signature = signature_of(function_of(file, name))
    return signature is not None and "rng" in list(signature.parameters)[arguments:]


def numbers_of(result: Any, shape: tuple[int, ...]) -> bytes:
    wanted = "a {} x {} matrix".format(*shape) if shape else "a number"
    try:
        array = np.asarray(result.toarray() if hasattr(result, "toarray") else result)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind in "biuf" and (array.shape == shape or not shape and array.size == 1):
        return bytes(array.astype(float, copy=False).tobytes("F"))

    found = "None" if result is None else f"a {type(result).__name__}"
    if array.ndim > 0:
        found = (f"a tuple of {len(result)}" if isinstance(result, tuple) else
                 f"an array of {array.dtype} with shape {array.shape}")
    raise Complaint(f"returned {found}, not {wanted}")


def call(file: str, name: str, arguments: list[Any], options: list[Any], seed: list[int],
         shape: list[int]) -> bytes:
    reseed(seed)
    keywords = dict(zip(options[::2], options[1::2]))
    if wants_rng(file, name, len(arguments)):
        keywords.setdefault("rng", np.random.default_rng(seed))
    arguments = [np.random.default_rng(seed) if one is THE_GENERATOR else one for one in arguments]
    return numbers_of(function_of(file, name)(*arguments, **keywords), tuple(shape))


def describe(error: BaseException) -> str:
    """The error, and then its traceback without the frames of this file."""
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    summary = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(": ")
    return f"raised {summary}\n" + "".join(traceback.format_exception(type(error), error, frames))


def serve() -> None:
    actions: dict[str, Callable[..., Any]] = {
        "parse": parse, "load": load, "check": check, "call": call}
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
            answer(numbers=result if action == "call" else b"")


try:
    import numpy as np
except ImportError as missing:
    answer(f"has no NumPy\n{sys.executable}: {missing}")
else:
    serve()
