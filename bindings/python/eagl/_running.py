"""Runs a study with the `eagl` command."""
from __future__ import annotations

import hashlib
import json
import numbers
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._function_source import source_of
from ._studies import _reader

PATH_KEYS = ("file", "data", "weights", "groups", "reference", "python", "rscript")
WORK_FAILED, BAD_INPUT = 1, 2


def _toml(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, (bool, str, os.PathLike)):
        plain = value if isinstance(value, bool) else os.fspath(value)
        return json.dumps(plain, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_assignments(value)) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise ValueError(f"a study cannot hold {value!r}; give numbers, text, lists and dicts")


def _assignments(table: Mapping[str, Any]) -> list[str]:
    return [f"{_toml(str(key))} = {_toml(value)}" for key, value in table.items()
            if value is not None]


def _absolute(value: Any) -> Any:
    """The study is written elsewhere, but its paths start at the working directory."""
    if isinstance(value, (list, tuple)):
        return [_absolute(item) for item in value]
    if not isinstance(value, (str, os.PathLike)) or not os.path.isfile(value):
        return value
    return os.path.abspath(value)


def _with_files(table: Any, label: str, files: dict[str, str]) -> dict[str, Any]:
    """The table, with each function written to one of the files."""
    table = {"function": table} if callable(table) else table
    if not isinstance(table, Mapping):
        raise ValueError(f"{label} must be a dict or a function, not {table!r}")
    own = {key: _absolute(value) if key in PATH_KEYS else value for key, value in table.items()}
    if callable(own.get("function")):
        own["function"], files[f"{label}.py"] = source_of(own["function"])
        own.update(type="python", file=f"{label}.py")
    if callable(own.get("sample")) or isinstance(own.get("sample"), Mapping):
        own["sample"] = _with_files(own["sample"], f"{label}_sample", files)
    return own


def _write_study(study: Mapping[str, Any], out: Path) -> Path:
    """Into a folder that is named after its contents, so that no earlier study is replaced."""
    files: dict[str, str] = {}
    top = _with_files(study, "study", files)
    tables = []
    for group in ("model", "method", "metric"):
        given = top.pop(group, [])
        for place, table in enumerate(given if isinstance(given, (list, tuple)) else [given], 1):
            own = _with_files(table, f"{group}_{place}", files)
            tables += ["", f"[[{group}]]", *_assignments(own)]
    if files:
        top.setdefault("python", sys.executable)
    files["study.toml"] = "\n".join(_assignments(top) + tables) + "\n"

    folder = out / "scripts" / hashlib.sha256(repr(files).encode()).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "study.toml"


def refuse_on_windows() -> None:
    if os.name == "nt":
        raise OSError("studies and the eagl command need Linux or macOS. On Windows, run them in "
                      "the Windows Subsystem for Linux; eagl.fit() and read_results() work here")


def _program() -> str:
    refuse_on_windows()
    own = Path(__file__).parent / "bin" / "eagl"
    found = str(own) if own.exists() else shutil.which("eagl")
    if found is None:
        raise FileNotFoundError("studies need the eagl command, but this package was built without "
                                "it and it is not on the PATH")
    return found


def _follow(command: list[str], progress: bool) -> tuple[int, str, str]:
    """The exit status, the log, and the first line that the command printed."""
    # The workers are to use this Python, and find the modules that it does.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
                   "PATH": os.pathsep.join([os.path.dirname(sys.executable),
                                            os.environ.get("PATH", os.defpath)])}
    log = []
    with tempfile.TemporaryFile() as printed, subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE,
            env=environment, encoding="utf-8", errors="replace", start_new_session=True) as process:
        try:
            for line in process.stderr or ():
                log.append(line)
                if progress:
                    print(line, end="", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)  # it saves what is finished
            process.communicate()
            raise
        status = process.wait()
        printed.seek(0)
        return status, "".join(log), printed.readline().decode(errors="replace").strip()


def run(study: str | os.PathLike[str] | Mapping[str, Any], out: str | os.PathLike[str], *,
        threads: int | None = None, recompute: str | Sequence[str] = (),
        progress: bool = True) -> Any:
    """Run a study on this machine, and return its results.

    Results are saved as the study runs. After an interruption, the same call continues from
    where it stopped. This needs h5py and pandas, and does not work on Windows.

    Parameters
    ----------
    study : dict, str or path
        A dict with the keys of a study file, the path of a study file, or the name of a bundled
        study such as "quick". In a dict, `function` and `sample` may be Python functions.
    out : str or path
        The directory for the results.
    threads : int
        The number of threads to use. By default there is one for each core.
    recompute : str or list of str
        Methods or models whose stored results should be discarded and computed again. You need
        this after you edit one of your functions.
    progress : bool, default True
        Whether to show the study's log on standard error.

    Returns
    -------
    pandas.DataFrame
        The table "results", as `read_results` returns it.

    Raises
    ------
    ValueError
        If the study is not valid, or disagrees with the results that `out` already holds.
    RuntimeError
        If the run stops for another reason. A method that fails on some replications gives
        only a warning.
    """
    program, reader = _program(), _reader()
    file = _write_study(study, Path(out)) if isinstance(study, Mapping) else study
    command = [program, "run", "--no-mpi", f"--out={os.fspath(out)}"]
    command += [] if threads is None else [f"--threads={threads}"]
    command += [f"--recompute={name}"
                for name in ([recompute] if isinstance(recompute, str) else recompute)]
    status, log, heading = _follow([*command, "--", os.fspath(file)], progress)

    if status not in (0, WORK_FAILED) or not (status == 0 or "outcomes failed" in log):
        reason = log.partition("error: ")[2].strip() or log.strip()
        reason = reason.replace("--out", "out").replace("--recompute ", "recompute=")
        raise (ValueError if status == BAD_INPUT else RuntimeError)(reason)
    if heading.startswith("Warning: "):
        warnings.warn(heading.removeprefix("Warning: "), stacklevel=2)
    if status == WORK_FAILED:
        failures = reader.read_results(out, "failures")
        warnings.warn(f'{len(failures)} outcomes failed; read_results(out, "failures") lists them. '
                      f"The first reason: {failures.reason[0]}", stacklevel=2)
    return reader.read_results(out)
