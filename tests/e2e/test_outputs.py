"""Every table that a fit declares appears in the command, in Python and in R."""
import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest

from conftest import BUILD, ROOT, SANITIZED, run_eagl
from r_package import run_r

pytestmark = pytest.mark.skipif(SANITIZED, reason="Python and R cannot load a sanitized library")

PYTHON = ROOT / "build/venv/bin/python"

# With these, a fit has every table but the sampler's, or every table but the tests.
OPTIONS = {"bootstrap": 10, "stability": 10, "gamma": 0.1}
SAMPLED = {"bootstrap": 10, "stability": 10, "method": "bayes", "sweeps": 200}
LAGGED = {**OPTIONS, "lags": 1, "gamma_lag": 0.01}
GROUPED = {"by": "group"}


def flags_of(options):
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]


def tables_of(headers, options):
    if options is GROUPED:  # in Python and R, `networks` holds the groups' fits
        return {name: headers[name] for name in ["differences", "comparison"]}
    lacking = ["tests"] if options is SAMPLED else ["posterior", "diagnostics"]
    lacking += ["networks", "differences", "comparison"] + ["temporal"] * (options is not LAGGED)
    return {name: header for name, header in headers.items() if name not in lacking}


def run_python(code, folder):
    return subprocess.check_output([PYTHON, "-c", code], cwd=folder, text=True,
                                   env=os.environ | {"PYTHONPATH": str(BUILD / "python")})


def exactly(file):
    return pd.read_csv(file, float_precision="round_trip")


@pytest.fixture(scope="module")
def headers():
    """The declared first line of each table, by its name."""
    tables = json.loads(run_python("import eagl, json; print(json.dumps(eagl._native.tables()))",
                                   BUILD))
    assert {"edges", "tests", "nodes", "bootstrap", "stability"} <= {table[0] for table in tables}
    return {name: header for name, header, _ in tables}


@pytest.fixture
def data(tmp_path):
    """Multiples of 1/64, which every front end reads to the same doubles."""
    noise = np.random.default_rng(1).normal(size=(150, 7))
    rows = np.round(64 * (noise[:, 1:] + 0.6 * noise[:, :-1])) / 64
    pd.DataFrame(rows, columns=["a", "b,c", "d", "e", "f", "g"]).to_csv(tmp_path / "x.csv",
                                                                        index=False)
    return tmp_path / "x.csv"


@pytest.mark.parametrize("options", [OPTIONS, SAMPLED, LAGGED, GROUPED],
                         ids=["penalised", "sampled", "lagged", "grouped"])
def test_each_declared_table_is_the_same_in_every_front_end(headers, data, tmp_path, options):
    headers = tables_of(headers, options)
    if options is GROUPED:
        exactly(data).assign(group=["old", "young"] * 75).to_csv(data, index=False)
    arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
    printed = run_eagl("fit", data, "--out", tmp_path / "out", *flags_of(options)).stdout
    run_python(f"""if True:
        import eagl, pandas
        fit = eagl.fit(pandas.read_csv("x.csv"), {arguments})
        for name in {list(headers)}:
            assert name in dir(fit) and getattr(eagl.Fit, name).__doc__
            getattr(fit, name).to_csv(f"python-{{name}}.csv", index=False)""", tmp_path)
    run_r(f"""
        fit <- eagl::fit(read.csv("x.csv", check.names = FALSE), {arguments})
        for (name in c({json.dumps(list(headers))[1:-1]})) {{
          table <- unclass(fit)[[name]]

          # A fit that was saved before the table was declared has only its record.
          older <- fit
          older[[name]] <- NULL
          stopifnot(is.data.frame(table), identical(older[[name]], table))

          table[] <- lapply(table, function(x) if (is.double(x)) sprintf("%.17g", x) else x)
          write.csv(table, paste0("r-", name, ".csv"), row.names = FALSE)
        }}""", tmp_path)

    stub = (BUILD / "python/eagl/__init__.pyi").read_text()
    for name, header in headers.items():
        file = tmp_path / "out" / f"{name}.csv"
        assert str(file) in printed and f"\n    {name}: Any\n" in stub
        assert file.read_text().splitlines()[0] == header and len(exactly(file)) > 0
        for front_end in ["python", "r"]:
            pd.testing.assert_frame_equal(exactly(tmp_path / f"{front_end}-{name}.csv"),
                                          exactly(file), check_exact=True, check_dtype=False)


def test_an_earlier_fits_tables_go_and_a_users_tables_stay(headers, data, tmp_path):
    run_eagl("fit", data, "--out", tmp_path / "again", *flags_of(OPTIONS))
    for name, header in headers.items():
        (tmp_path / "again" / f"{name}.csv").write_text(f"{header}\nstale\n")
    run_eagl("fit", data, "--out", tmp_path / "again", "--gamma=0.2", "--no-tests", "--overwrite")
    assert not any("stale" in file.read_text() for file in (tmp_path / "again").glob("*.csv"))

    # A user's edges.csv stops the fit instead.
    own = [tmp_path / f"{name}.csv" for name in tables_of(headers, OPTIONS) if name != "edges"]
    for file in own:
        file.write_text("mine\n")
    warnings = run_eagl("fit", data, "--out", tmp_path, *flags_of(OPTIONS)).stderr
    for file in own:
        assert file.read_text() == "mine\n" and f"{file} is not from a fit" in warnings
