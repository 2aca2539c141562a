"""The R package: its own tests, and what needs the command or another process."""
import io
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from conftest import ROOT, run_eagl
from r_package import PACKAGE, r_environment, run_r

ANSWERS = ROOT / "examples" / "questionnaire" / "answers.csv"


def test_the_tests_of_the_package_pass(tmp_path):
    run_r(f"""
        found <- as.data.frame(testthat::test_dir(
          "{PACKAGE}/tests/testthat", package = "eagl", load_package = "installed",
          reporter = "check", stop_on_warning = TRUE))
        stopifnot(nrow(found) > 30, !any(found$skipped))""", tmp_path)


def test_the_code_uses_no_undefined_name(tmp_path):
    # lintr can only check this against an installed package.
    assert run_r("library(eagl); codetools::checkUsagePackage('eagl')", tmp_path) == ""


def test_each_function_has_a_help_page_whose_usage_is_true_and_whose_examples_run(tmp_path):
    run_r("""
        for (check in c(tools::undoc, tools::codoc, tools::checkDocFiles)) {
          problems <- format(check("eagl"))
          if (length(problems) > 0) stop(paste(problems, collapse = "\\n"))
        }
        library(eagl)
        for (page in tools::Rd_db("eagl")) {
          file <- tempfile()
          tools::Rd2ex(page, file)
          if (file.exists(file)) source(file, print.eval = TRUE)
        }""", tmp_path)


def test_the_tarball_holds_all_that_its_build_needs(tmp_path):
    subprocess.run([PACKAGE / "tools" / "make-tarball", tmp_path, "--no-build-vignettes"],
                   check=True)
    version = run_eagl("--version").stdout.split()[1]
    shutil.unpack_archive(tmp_path / f"eagl_{version}.tar.gz", tmp_path)
    package = tmp_path / "eagl"
    assert not any(path.is_symlink() for path in package.rglob("*"))
    for folder in ["io", "host", "analysis/study"]:
        assert not (package / "src" / "engine" / folder).exists()

    # Ninja names any source that is missing, without compiling.
    subprocess.run(["cmake", "-S", package / "src" / "engine", "-B", tmp_path / "build", "-GNinja",
                    "-DEAGL_BUILD_PROGRAM=OFF", f"-DEAGL_R_PACKAGE={package}",
                    "-DCMAKE_SUPPRESS_REGENERATION=ON"], check=True)
    plan = subprocess.check_output(["ninja", "-C", tmp_path / "build", "-n", "eagl_r"], text=True)
    assert "r/eagl.so" in plan


def test_the_arguments_and_help_pages_follow_the_declared_options(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "r", ignore_dangling_symlinks=True)
    subprocess.run(["Rscript", PACKAGE / "tools" / "write-options.R", tmp_path / "r"],
                   env=r_environment(), check=True)
    for name in ["R/signatures.R", "man/fit.Rd", "man/path.Rd"]:
        assert (PACKAGE / name).read_text() == (tmp_path / "r" / name).read_text(), (
            "run R_LIBS=build/r/library Rscript bindings/r/tools/write-options.R bindings/r")


def exactly(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


@pytest.mark.parametrize("p, flags, arguments", [
    (30, "--seed 7 --bootstrap 20 --stability 20", "seed = 7, bootstrap = 20, stability = 20"),
    (30, "--method eagl-plus --transform nonparanormal",
     "method = 'eagl-plus', transform = 'nonparanormal'"),
    (30, "--method scad --select stars", "method = 'scad', select = 'stars'"),
    (270, "--method gridge --gamma 0.5", "method = 'gridge', gamma = 0.5"),  # calls LAPACK
    (None, "--ignore sleep_score --na 99 --missing pairwise --correlation polychoric",
     "ignore = c('id', 'sleep_score'), na = 99, missing = 'pairwise', correlation = 'polychoric'")])
def test_r_returns_the_bits_of_the_command(p, flags, arguments, tmp_path):
    data, read = ANSWERS, f"read.csv('{ANSWERS}')"
    if p:
        # R does not round decimal text correctly, so it gets the doubles themselves.
        noise = np.random.default_rng(1).normal(size=(120, p + 1))
        rows = noise[:, 1:] + 0.6 * noise[:, :-1]
        data, read = tmp_path / "x.csv", f"matrix(readBin('x', 0, {rows.size}), ncol = {p})"
        np.savetxt(data, rows, delimiter=",", fmt="%.17g")
        rows.T.tofile(tmp_path / "x")
    printed = run_eagl("fit", data, "--out", tmp_path / "out", *flags.split()).stdout

    shown = run_r(f"""
        fit <- eagl::fit({read}, {arguments})
        stopifnot(identical(fit$precision, eagl::read_estimate("out")),
                  identical(fit$gamma, eagl::read_results("out")$gamma))
        for (name in c("edges", "tests", "nodes", "bootstrap", "stability")) {{
          table <- fit[[name]]
          if (is.null(table)) next
          table[] <- lapply(table, function(x) if (is.double(x)) sprintf("%.17g", x) else x)
          write.csv(table, paste0(name, ".csv"), row.names = FALSE)
        }}
        eagl::report(fit, "report.html")
        print(fit)""", tmp_path)

    with h5py.File(tmp_path / "out" / "results.h5") as file:
        assert file["results/edges"][0] > 0
    for name in ["edges", "tests", "nodes", "bootstrap", "stability"]:
        ours, theirs = tmp_path / f"{name}.csv", tmp_path / "out" / f"{name}.csv"
        assert ours.exists() == theirs.exists(), name
        if ours.exists():
            pd.testing.assert_frame_equal(exactly(ours.read_text()), exactly(theirs.read_text()),
                                          check_exact=True)
    assert shown.partition("strongest edges")[2].strip() in printed
    figures = [re.findall(r"(?s)<figure id=.*?</figure>", (folder / "report.html").read_text())
               for folder in [tmp_path, tmp_path / "out"]]
    assert figures[0] and figures[0] == figures[1]


def test_r_survives_forks_beside_other_copies_of_tbb_and_openblas(tmp_path):
    libraries = next(Path("/usr/lib").glob("*/openblas-openmp"), None)
    if not libraries:
        pytest.skip("Debian's OpenBLAS for OpenMP is not installed")
    shutil.copy(next(libraries.parent.glob("libtbb.so.*")), tmp_path / "other_tbb.so")
    script = """
        set.seed(1)
        x <- matrix(rnorm(60 * 400), 60)
        both <- function(...) {
          list(eagl::fit(x, "gridge", gamma = 1, sparsify = FALSE, tests = FALSE)$precision,
               eagl::glasso(cor(x), 0.25)$wi)
        }
        found <- both()
        product <- crossprod(x)
        stopifnot(identical(parallel::mclapply(1:2, both, mc.cores = 2), list(found, found)),
                  identical(crossprod(x), product))
        saveRDS(found, "found.rds")"""
    run_r(script, tmp_path)
    run_r(f"""
        alone <- readRDS("found.rds")
        dyn.load("{tmp_path / 'other_tbb.so'}", local = FALSE)
        dyn.load("{next(libraries.glob('libopenblas*.so.0'))}", local = FALSE)
        {script}
        stopifnot(all.equal(found, alone, tolerance = 1e-10))""", tmp_path)


@pytest.mark.parametrize("has_psych", [True, False])
def test_the_vignette_runs_with_psych_and_without(has_psych, tmp_path):
    hide_psych = "" if has_psych else "requireNamespace <- function(...) FALSE"
    run_r(f"""
        {hide_psych}
        knitr::knit("{PACKAGE}/vignettes/network-paper.Rhtml", quiet = TRUE)""", tmp_path)

    page = (tmp_path / "network-paper.html").read_text()
    assert ("We analysed 2,800 observations" in page) == has_psych
    assert ("data:image/png" in page) == has_psych
    assert ("is not installed" in page) != has_psych


def test_the_example_of_the_readme_finds_the_network_of_its_command(tmp_path):
    (block,) = re.findall(r"```r\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    printed = run_r(block, tmp_path)
    command = run_eagl("fit", ANSWERS, "--ignore", "sleep_score", "--na", 99,
                       "--out", tmp_path / "out").stdout
    edges = re.findall(r"^  [-+]0.* -- .*", printed, re.MULTILINE)
    assert edges and "\n".join(edges) in command and "of which 18 are significant" in printed
    assert (tmp_path / "Rplots.pdf").stat().st_size > 0
