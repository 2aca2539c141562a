"""Each package describes a column by its declared type, and core decides what the column is for."""
import datetime
import decimal
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import chain_rows

import eagl

pytestmark = pytest.mark.filterwarnings("ignore::eagl.FitWarning")

N = 90
X = np.round(chain_rows(N, 3), 2)
BASE = dict(zip("abc", X.T))
CODES = np.random.default_rng(2).integers(0, 4, N)
AMOUNT = np.random.default_rng(3).integers(0, 4000, N) / 100
GAPS = np.arange(N) % 9 == 0
WORDS = ["never", "seldom", "often", "always"]
ANSWERS = np.array(WORDS)[CODES]


def with_gaps(values, gap=None):
    return [gap if missing else value for value, missing in zip(np.asarray(values).tolist(), GAPS)]


def ordered(levels, codes=CODES):
    return pd.Categorical.from_codes(codes, levels, ordered=True)


def arrow_ordered(codes):
    return pa.DictionaryArray.from_arrays(pa.array(codes), WORDS, ordered=True)


def table(column):
    """A table of the library that the column belongs to."""
    columns = {**BASE, "d": column}
    if isinstance(column, (pa.Array, pa.ChunkedArray)):
        return pa.table(columns)
    if isinstance(column, pl.Series):
        return pl.DataFrame(columns)
    return pd.DataFrame(columns) if isinstance(column, pd.Series) else columns


def estimate(data, **options):
    return np.asarray(eagl.fit(data, gamma=0.05, **options).precision)


DECIMALS = [decimal.Decimal(f"{value:.2f}") for value in AMOUNT]
DURATIONS = [datetime.timedelta(seconds=value) for value in AMOUNT]
NUMBERS = {
    "a masked array": (np.ma.masked_array(AMOUNT, GAPS), {}),
    "a list with None": (with_gaps(AMOUNT), {}),
    "objects": (pd.Series(with_gaps(AMOUNT), dtype=object), {}),
    "decimals of pandas": (pd.Series(with_gaps(DECIMALS)), {}),
    "decimals of Polars": (pl.Series(with_gaps(DECIMALS)), {}),
    "decimals of Arrow": (pa.array(with_gaps(DECIMALS)), {}),
    "decimals of Arrow in pandas": (pa.array(with_gaps(DECIMALS)).to_pandas(
        types_mapper=pd.ArrowDtype), {}),
    "durations of pandas": (pd.Series(with_gaps(DURATIONS)), {}),
    "durations of Polars": (pl.Series(with_gaps(DURATIONS)), {}),
    "durations of Arrow": (pa.array(with_gaps(DURATIONS)), {}),
    "masked durations": (np.ma.masked_array(np.array(DURATIONS, "m8[ms]"), GAPS), {}),
    "a code": (pl.Series(with_gaps(AMOUNT, -99.99)), {"na": -99.99}),
}


@pytest.mark.parametrize("role", [{}, {"adjust": "d"}], ids=["variable", "slope"])
@pytest.mark.parametrize("name", NUMBERS)
def test_numbers_of_any_type_are_numbers_and_keep_their_gaps(name, role):
    column, options = NUMBERS[name]
    np.testing.assert_array_equal(estimate(table(column), **options, **role),
                                  estimate(np.c_[X, AMOUNT][~GAPS], names="abcd", **role))


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, pl.DataFrame,
                                  lambda x: dict(enumerate(x.T))])
def test_a_code_is_found_in_single_precision(form):
    values = np.c_[X, np.where(GAPS, -99.99, AMOUNT)].astype(np.float32)
    np.testing.assert_array_equal(estimate(form(values), na=-99.99), estimate(values[~GAPS]))


HALVES = [pa.array(with_gaps(10 * CODES)[half]).dictionary_encode()
          for half in (slice(0, 3), slice(3, N))]
CATEGORIES = {
    "pandas": (pd.Series(with_gaps(10 * CODES), dtype="category"), {}),
    "Arrow": (pa.array(with_gaps(10 * CODES)).dictionary_encode(), {}),
    "Arrow with null as a value": (pa.array(with_gaps(10 * CODES)).dictionary_encode("encode"), {}),
    "Arrow with a dictionary for each chunk": (pa.chunked_array(HALVES), {}),
    "Arrow in pandas": (pa.chunked_array(HALVES).to_pandas(types_mapper=pd.ArrowDtype), {}),
    "Polars": (pl.Series(with_gaps(ANSWERS), dtype=pl.Categorical), {}),
    "masked words": (np.ma.masked_array(ANSWERS, GAPS), {}),
    "a list with NaN": (with_gaps(ANSWERS, np.nan), {}),
    "numerals with NaN": (["NaN" if gap else str(code) for gap, code in zip(GAPS, CODES)], {}),
    "long numerals": (with_gaps((10**18 + CODES).astype(str)), {}),
    "dates": (pl.Series(with_gaps(CODES.astype("M8[D]"))), {}),
    "the option factor": (with_gaps(10 * CODES), {"factor": "d"}),
}


@pytest.mark.parametrize("name", CATEGORIES)
def test_a_category_is_regressed_out_level_by_level(name):
    column, options = CATEGORIES[name]
    kept = pd.DataFrame(X[~GAPS])
    inverse = np.linalg.inv((kept - kept.groupby(CODES[~GAPS]).transform("mean")).corr())
    fit = eagl.fit(table(column), adjust="d", method="glasso", gamma=0, tol=1e-10,
                   scale="correlation", **options)
    assert fit.n == len(kept)
    np.testing.assert_allclose(fit.precision, inverse)


@pytest.mark.parametrize("name", list(CATEGORIES)[:5])
def test_a_category_of_numbers_is_those_numbers_as_a_variable(name):
    np.testing.assert_array_equal(estimate(table(CATEGORIES[name][0])),
                                  estimate(np.c_[X, 10 * CODES][~GAPS]))


RANKS = {
    "pandas": (pd.Series(ordered(WORDS, np.where(GAPS, -1, CODES))), {}),
    "a word that means missing": (
        ordered(["never", "no idea", *WORDS[1:]], np.where(GAPS, 1, CODES + (CODES > 0))),
        {"na": "no idea"}),
    "a number that means missing": (ordered([1, 5, 10, 50, 99], np.where(GAPS, 4, CODES)),
                                    {"na": 99}),
    "Polars": (pl.Series(with_gaps(ANSWERS), dtype=pl.Enum(WORDS)), {}),
    "Arrow": (arrow_ordered(with_gaps(CODES)), {}),
    "the option levels": (pd.Series(with_gaps(ANSWERS)), {"levels": WORDS}),
}


@pytest.mark.parametrize("name", RANKS)
def test_an_ordered_category_is_its_rank(name):
    column, options = RANKS[name]
    np.testing.assert_array_equal(estimate(table(column), **options),
                                  estimate(np.c_[X, CODES + 1][~GAPS]))


def test_the_option_ordinal_makes_a_long_scale_ordinal():
    latent = chain_rows(3000, 3)
    items = np.digitize(latent, [0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1])
    options = {"correlation": "polychoric", "method": "glasso", "gamma": 0, "tests": False}
    truth = np.corrcoef(latent.T)[0, 1]
    ordinal, continuous = (
        np.linalg.inv(eagl.fit(items, scale="correlation", **options, **more).precision)[0, 1]
        for more in ({"ordinal": "V*"}, {}))
    assert abs(ordinal - truth) < 0.03 < abs(continuous - truth)


@pytest.mark.parametrize("column, reason", [
    (pd.Series(ANSWERS), "text"), (pd.Series(ANSWERS, dtype="category"), "unordered categories"),
    (pd.Series(pd.date_range("2020", periods=N)), "dates"), (AMOUNT * 1j, "not real numbers"),
    (pl.Series([[1, 2], [3]] * (N // 2)), "not real numbers"), (np.arange(N), "identifiers"),
    (pl.Series([{"x": 1, "y": 2}] * N), "not real numbers")])
def test_a_column_that_cannot_be_a_variable_is_left_out_with_a_warning(column, reason):
    with pytest.warns(eagl.FitWarning, match=f"left out as {reason}: 'd'.*ignore"):
        assert eagl.fit(table(column), gamma=0.1).names == list("abc")
    assert eagl.fit(table(column), gamma=0.1, ignore="d").notes == []


@pytest.mark.parametrize("row, advice", [(N - 1, "last row holds totals"), (3, "number; try")])
def test_a_word_among_numbers_is_taken_for_a_total_only_in_the_last_row(row, advice):
    cells = [str(value) for value in AMOUNT]
    cells[row] = "Total"
    with pytest.raises(ValueError, match=advice):
        eagl.fit(table(cells), gamma=0.1)


def test_weights_are_matched_to_the_columns_that_are_variables():
    weights = pd.DataFrame(1.0, list("dcba"), list("dcba"))
    weights.loc["a", "b"] = weights.loc["b", "a"] = np.inf
    precision = estimate(table(pd.Series(ANSWERS)), weights=weights)
    assert precision[0, 1] == 0 and precision[1, 2] < 0


@pytest.mark.parametrize("column, options, message", [
    (CODES, {"factor": "e"}, "factor: there is no column.*'e'"),
    (CODES, {"ordinal": "e*"}, r"ordinal: there is no column.*'e\*'"),
    (ANSWERS, {"levels": WORDS[:3]}, "levels does not list 'always', which 'd' has"),
    (np.arange(N) / 7, {"factor": "d", "adjust": "d"}, "'d' has a different value in every row"),
    (with_gaps(AMOUNT, "refused"), {}, "'d' has 'refused' in row 1.*na=.refused")])
def test_bad_input_names_its_cause(column, options, message):
    with pytest.raises(ValueError, match=message):
        eagl.fit(table(column), **options)


@pytest.mark.parametrize("form", [np.ascontiguousarray, np.asfortranarray, pd.DataFrame,
                                  lambda x: dict(enumerate(x.T.copy()))])
def test_doubles_reach_the_core_without_a_copy(form):
    data = form(chain_rows(20_000, 4))
    eagl.fit(data, gamma=0.1)  # which imports all that it needs
    tracemalloc.start()
    eagl.fit(data, gamma=0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 8
