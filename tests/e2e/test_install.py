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
    contents = call("dpkg-deb", "--contents", package).split()
    assert {"./usr/bin/eagl", "./usr/share/man/man1/eagl.1.gz",
            "./usr/share/bash-completion/completions/eagl",
            "./usr/share/zsh/vendor-completions/_eagl"} <= set(contents)
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libtbb", "libhdf5", "libhwy", "openblas"))


def configure_library(build, *definitions):
    done = subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DEAGL_BUILD_PROGRAM=OFF",
                           *definitions], capture_output=True, text=True)
    return done.returncode, " ".join(done.stderr.split())


def test_a_missing_library_is_named_with_ways_to_get_it_without_root(tmp_path):
    status, errors = configure_library(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON")
    assert status != 0 and "eagl needs Highway 1.0.3 or later, which was not found" in errors
    assert "EAGL_FETCH=ON" in errors and "libhwy from conda-forge" in errors


def test_a_library_that_is_too_old_is_named_and_fetching_replaces_it(tmp_path):
    old, sources, build = tmp_path / "old", tmp_path / "sources", tmp_path / "build"
    (old / "boost").mkdir(parents=True)
    (old / "boost/version.hpp").write_text('#define BOOST_LIB_VERSION "1_66"\n')
    status, errors = configure_library(build, f"-DBoost_ROOT={old}")
    assert status != 0 and "1.74 or later, but found version 1.66" in errors

    status, errors = configure_library(build, "-DEAGL_FETCH=ON", f"-DEAGL_SOURCES={sources}")
    assert status != 0 and "EAGL_SOURCES has no folder Boost. Unpack https:" in errors

    (sources / "Boost").mkdir(parents=True)
    (sources / "Boost/boost").symlink_to("/usr/include/boost")
    assert configure_library(build)[0] == 0
    assert f"Boost_INCLUDE_DIR:PATH={sources}/Boost" in (build / "CMakeCache.txt").read_text()
