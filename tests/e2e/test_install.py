"""The installed program, the Debian package and the C++ library, each used outside the checkout."""
import os
import shutil
import subprocess

import pytest

from conftest import BUILD, ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="needs a plain build to link to")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_example(build, *definitions):
    call("cmake", "-S", ROOT / "examples" / "network", "-B", build, *definitions)
    call("cmake", "--build", build, "--parallel", os.cpu_count())
    cache = (build / "CMakeCache.txt").read_text()
    assert "HDF5" not in cache and "MPI_CXX" not in cache

    # At lambda = 0.25 the chain's fill, 0.35 * 0.35 / 1.25, is too far from 0.36 to leave out.
    assert call(build / "network").startswith("3 edges")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    path = tmp_path_factory.mktemp("prefix")
    call("cmake", "--install", BUILD, "--prefix", path)
    return path


def test_the_installed_program_finds_bundled_studies(prefix, tmp_path):
    call(prefix / "bin" / "eagl", "run", "quick", "--out", "results", cwd=tmp_path)
    assert "eagl" in call(prefix / "bin" / "eagl", "table", "results", cwd=tmp_path)


def test_the_example_builds_with_find_package(prefix, tmp_path):
    run_example(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")


def test_the_example_builds_with_fetch_content(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    commit = call("git", "-C", ROOT, "rev-parse", "HEAD").strip()

    # This compiles the whole library again, which takes clang less than half as long.
    compiler = ["-DCMAKE_CXX_COMPILER=clang++"] if shutil.which("clang++") else []
    run_example(tmp_path, f"-DEAGL_GIT_URL={ROOT.as_uri()}", f"-DEAGL_GIT_TAG={commit}", *compiler)


def test_the_package_holds_the_program_and_names_its_libraries(tmp_path):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("dpkg-dev is not installed")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    assert "./usr/bin/eagl" in call("dpkg-deb", "--contents", package)
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libtbb", "libhdf5", "libhwy", "openblas"))
