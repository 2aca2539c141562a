"""Fixtures for tests that run the real program. EAGL_BUILD_DIR names the build to test."""
import importlib.util
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EAGL_BUILD_DIR", ROOT / "build")).resolve()
EAGL = BUILD / "bin" / "eagl"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("bindings/*/README.md")),
         *sorted(ROOT.glob("docs/*.md"))]

SANITIZED = "sanitize" in BUILD.name or BUILD.name == "build-threads"
caps_memory = pytest.mark.skipif(SANITIZED, reason="AddressSanitizer cannot start under a cap")


def run_eagl(*arguments, status=0, launcher=(), timeout=600, **options):
    """Runs the program, checks its exit status, and returns the finished process."""
    command = [*launcher, str(EAGL), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def cmake_setting(name):
    """Its value in the build, or an empty text."""
    found = re.search(rf"^{name}:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)
    return found[1] if found else ""


def package_python():
    """The Python for which the build has made the package in BUILD/python."""
    if cmake_setting("EAGL_BUILD_PYTHON") != "ON":
        pytest.skip("this build has no Python package")
    return cmake_setting("Python_EXECUTABLE")


@pytest.fixture
def data_dir():
    """The folder with singh2002.csv.gz and sp500.csv."""
    if not os.environ.get("EAGL_DATA_DIR"):
        pytest.skip("EAGL_DATA_DIR is not set")
    return Path(os.environ["EAGL_DATA_DIR"])


@pytest.fixture
def reader():
    """The Python reader of results.h5."""
    spec = importlib.util.spec_from_file_location("eagl_results", ROOT / "analysis/eagl_results.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def slurm_daemons():
    from slurm_site import running_slurm  # which imports this file
    with running_slurm() as site:
        yield site


@pytest.fixture
def slurm(slurm_daemons):
    yield slurm_daemons
    for job in set(slurm_daemons("squeue", "--noheader", "--format=%F").split()):
        slurm_daemons("scancel", job, check=False)
