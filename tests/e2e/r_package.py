"""The R package, installed once from the library that the build has compiled."""
import functools
import os
import subprocess

import pytest

from conftest import BUILD, ROOT, SANITIZED

PACKAGE = ROOT / "bindings" / "r"


@functools.cache
def r_environment():
    """The variables under which R finds the package."""
    if SANITIZED:
        pytest.skip("R cannot load a library that was built with the sanitizers")
    library = BUILD / "r" / "library"
    library.mkdir(parents=True, exist_ok=True)
    environment = {**os.environ, "EAGL_BUILD_DIR": str(BUILD), "R_LIBS": str(library),
                   "PATH": f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["R", "CMD", "INSTALL", "-l", library, PACKAGE], env=environment,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return environment


def run_r(code, folder, **variables):
    """Runs a script in a folder, and returns what it prints."""
    (folder / "script.R").write_text(code)
    done = subprocess.run(["Rscript", "script.R"], cwd=folder, env=r_environment() | variables,
                          capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
