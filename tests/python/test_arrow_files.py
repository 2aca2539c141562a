"""The command reads Parquet as pandas, pyarrow and Polars write it, and refuses Feather."""
import decimal
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import needs_posix, run_python

pytestmark = needs_posix

# No row has the second answer, and the others appear in another order than the levels'.
ANSWERS = ["never", "rarely", "sometimes", "often"]
ROWS = np.arange(200)
RANKS = np.array([4, 1, 3, 4, 3])[ROWS % 5]
WORDS = [ANSWERS[rank - 1] for rank in RANKS]


def fit(file, *flags, status=0, **options):
    """Without a penalty, the estimate is the inverse of the covariance."""
    out = file.parent / f"fit{len(list(file.parent.iterdir()))}"
    done = subprocess.run([sys.executable, "-m", "eagl", "fit", options.pop("path", file),
                           "--out", out, "--gamma=0", "--method=glasso", "--tol=1e-9", "--no-tests",
                           *flags],
                          capture_output=True, text=True, timeout=60, **options)
    assert done.returncode == status, done.stderr
    return out, done.stderr


def check_fit(file, expected, *flags, **options):
    out, log = fit(file, *flags, **options)
    precision = pd.read_csv(out / "precision.csv", index_col=0)
    assert list(precision) == list(expected)
    np.testing.assert_allclose(precision, np.linalg.inv(expected.cov(ddof=0)), rtol=1e-6, atol=1e-8)
    return log


def check_conversion(file, message, frame):
    run_python(re.search(" in Python: (.*)", message)[1])
    (converted,) = file.parent.glob("*.csv")
    check_fit(converted, frame)


def test_feather_is_refused_by_name_with_a_line_that_converts_it(frame, tmp_path):
    frame.to_feather(file := tmp_path / "x.feather")
    _, message = fit(file, status=2)
    assert "Feather file" in message
    check_conversion(file, message, frame)


def test_without_pyarrow_parquet_is_refused_with_advice_that_helps(frame, tmp_path):
    frame.to_parquet(file := tmp_path / "x.parquet")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    for python in [f"{tmp_path}/bare/bin/python", "no-such-python"]:
        _, message = fit(file, status=2, env={**os.environ, "EAGL_PARQUET_PYTHON": python})
        assert f"pyarrow, version 16 or later, but {python} could not be run" in message
    check_fit(file, frame, env={**os.environ, "EAGL_PARQUET_PYTHON": sys.executable})


def test_a_script_in_the_working_directory_is_not_taken_for_pyarrow(frame, tmp_path):
    frame.to_parquet(file := tmp_path / "x.parquet")
    (tmp_path / "pyarrow.py").touch()
    check_fit(file, frame, cwd=tmp_path)


@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip", None])
def test_parquet_is_known_by_its_content_and_refused_when_cut_short(frame, tmp_path, compression):
    frame.to_parquet(file := tmp_path / "table", compression=compression, row_group_size=64)
    check_fit(file, frame)
    with open(file, "rb") as stream:
        check_fit(file, frame, path="-", stdin=stream)
    file.write_bytes(file.read_bytes()[:-20])
    assert "cut short" in fit(file, status=2)[1]


def test_every_type_of_number_is_read_and_its_null_is_missing(tmp_path):
    types = [pa.int8(), pa.int16(), pa.int32(), pa.int64(), pa.uint8(), pa.uint16(), pa.uint32(),
             pa.uint64(), pa.float16(), pa.float32(), pa.bool_(), pa.duration("ms"),
             pa.decimal128(5, 2), pa.string()]
    random = np.random.default_rng(1)
    columns, expected = {}, {}
    for j, type in enumerate(types):
        lowest = 0 if pa.types.is_unsigned_integer(type) else -100
        values = random.integers(*((0, 2) if type == pa.bool_() else (lowest, lowest + 200)), 200)
        cells = pa.array(values * 1000 if pa.types.is_duration(type) else values, mask=ROWS == j)
        if pa.types.is_decimal(type):
            cells = pa.array([x and decimal.Decimal(x) for x in cells.to_pylist()], type)
        columns[f"x{j}"], expected[f"x{j}"] = cells.cast(type), values
    pq.write_table(pa.table(columns), tmp_path / "x.parquet", row_group_size=64)
    check_fit(tmp_path / "x.parquet", pd.DataFrame(expected)[len(types):])


@pytest.mark.parametrize("writer", ["pandas", "polars"])
def test_categories_keep_their_order_and_other_columns_are_left_out(frame, tmp_path, writer):
    file = tmp_path / "x.parquet"
    days = pd.date_range("2024-02-27", periods=200)
    others = {"arm": ["u", "v"] * 100, "site": ["n", "n", "s", "s"] * 50, "when": list(days.date),
              "at": days.to_numpy(), "nested": [[1, 2]] * 200, "often": [None, *WORDS[1:]]}
    if writer == "pandas":
        types = {"arm": "category", "often": pd.CategoricalDtype(ANSWERS, ordered=True)}
        frame.assign(**others).astype(types).to_parquet(file, row_group_size=3)
    else:
        table = pl.DataFrame({**frame.to_dict("list"), **others})
        table.cast({"arm": pl.Categorical, "often": pl.Enum(ANSWERS)}).write_parquet(
            file, row_group_size=3)
    expected = frame.assign(often=RANKS)[1:]
    log = check_fit(file, expected)
    for note in ["categories: 'arm'", "text: 'site'", "dates: 'when' and 'at'",
                 "numbers: 'nested'"]:
        assert note in log
    means = expected.groupby(np.array(others["arm"][1:])).transform("mean")
    out, _ = fit(file, "--adjust=arm")
    ratios = pd.read_csv(out / "precision.csv", index_col=0) / np.linalg.inv(
        (expected - means).cov())
    np.testing.assert_allclose(ratios, ratios.iloc[0, 0], rtol=1e-4)


@pytest.mark.parametrize("index", [
    pd.Index(ROWS ** 2 % 211), pd.Index(np.sin(ROWS), name='größe "😀"'),
    pd.RangeIndex(5, 205, name="a"), pd.date_range("2024-01-01", periods=200),
    pd.MultiIndex.from_arrays([ROWS % 7, ROWS % 9], names=["u", None])],
    ids=["unnamed", "named", "range", "dates", "two"])
def test_the_index_of_pandas_is_no_variable(frame, tmp_path, index):
    frame.set_index(index).to_parquet(tmp_path / "x.parquet")
    check_fit(tmp_path / "x.parquet", frame)


def test_the_index_names_the_rows_of_a_transposed_table_or_a_covariance(frame, tmp_path):
    frame.T.rename(columns=str).to_parquet(tmp_path / "wide.parquet")
    check_fit(tmp_path / "wide.parquet", frame, "--transpose")
    frame.cov(ddof=0).to_parquet(tmp_path / "cov.parquet")
    check_fit(tmp_path / "cov.parquet", frame, "--input=covariance", "--n=200")


@pytest.mark.parametrize("type", [pa.date32(), pa.timestamp("ms"), pa.timestamp("ns", "UTC")])
def test_dates_keep_their_values(frame, tmp_path, type):
    days = pa.array(pd.date_range(end="2024-02-29", periods=200)[::-1]).cast(type)
    pq.write_table(pa.table(frame).append_column("when", days), tmp_path / "x.parquet")
    _, message = fit(tmp_path / "x.parquet", "--lags=1", status=2)
    assert "2024-02-29" in message and "2023-08-14" in message


def test_a_page_that_fails_its_checksum_is_refused(frame, tmp_path):
    frame.to_parquet(file := tmp_path / "x.parquet", write_page_checksum=True)
    content = bytearray(file.read_bytes())
    content[500] ^= 1
    file.write_bytes(content)
    assert "damaged" in fit(file, status=2)[1]
