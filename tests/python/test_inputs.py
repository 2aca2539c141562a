"""Whatever holds the numbers gives the same fit, and bad input an error that names the cause."""
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import chain_rows

import eagl

EXACT = {"method": "glasso", "gamma": 0, "tol": 1e-9}


def inverse_covariance(rows):
    return np.linalg.inv(np.cov(np.asarray(rows, float).T, bias=True))


def unaligned(rows):
    return np.frombuffer(b"\0" + rows.tobytes(), offset=1).reshape(rows.shape)


@pytest.mark.parametrize("form", [
    np.ascontiguousarray, np.asfortranarray, unaligned, np.ndarray.tolist, scipy.sparse.csr_array,
    np.ma.masked_array, lambda x: x.astype(">f8"), lambda x: x.astype(np.longdouble),
    lambda x: x.astype(object), lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    lambda x: np.repeat(np.repeat(x, 2, 0), 3, 1)[::2, ::3], lambda x: dict(enumerate(x.T)),
    lambda x: np.rec.fromarrays(x.T), lambda x: np.frombuffer(x.tobytes()).reshape(x.shape)])
def test_any_order_and_stride(rows, form):
    np.testing.assert_allclose(eagl.fit(form(rows), **EXACT).precision, inverse_covariance(rows))
    np.testing.assert_array_equal(eagl.fit(form(rows)).precision, eagl.fit(rows).precision)


@pytest.mark.filterwarnings("ignore::eagl.CautionWarning")
@pytest.mark.parametrize("dtype", ["f2", "f4", "i1", "u2", "i8", "bool", "Int64", "Float32"])
def test_any_number_type(rows, dtype):
    whole = (rows > 0) * 1 if dtype == "bool" else np.round(8 * rows + 50)
    data = pd.DataFrame(whole).astype(dtype) if dtype[0].isupper() else whole.astype(dtype)
    np.testing.assert_allclose(eagl.fit(data, **EXACT).precision, inverse_covariance(whole))


def test_the_data_are_left_as_they_were(rows):
    before = rows.copy()
    eagl.fit(rows, transform="nonparanormal")
    np.testing.assert_array_equal(rows, before)


@pytest.mark.parametrize("names", [
    list("abcdé名<&"), list(range(10, 18)), [("x", k) for k in range(8)]])
def test_names_come_back_as_they_were(rows, names):
    fit = eagl.fit(pd.DataFrame(rows, columns=pd.Index(names)), ignore=[names[0]], select="bic")
    assert fit.names == list(fit.precision) == list(fit.precision.index) == names[1:]
    assert list(fit.nodes["name"]) == list(fit.to_networkx()) == names[1:]
    assert set(zip(names[1:], names[2:])) <= set(zip(fit.edges["from"], fit.edges["to"]))


def test_each_kind_of_gap_drops_its_row(rows, frame):
    frame["a"] = frame.a.astype("Float64").mask(frame.index == 0)
    frame["b"] = frame.b.astype(object).mask(frame.index == 1, None)
    frame["c"] = frame.c.astype(object).mask(frame.index == 2, "refused")
    frame.loc[3, "d"] = 99
    masked = np.ma.masked_array(rows, np.eye(200, 8) * (np.arange(8) < 4))
    for data, na in ((frame, ["refused", 99]), (masked, None)):
        with pytest.warns(eagl.FitWarning, match='4 of 200 rows.*missing="pairwise"'):
            fit = eagl.fit(data, na=na, **EXACT)
        np.testing.assert_allclose(fit.precision, inverse_covariance(rows[4:]))


@pytest.mark.parametrize("dtype", [object, "str", "category"])
def test_a_column_of_text_is_a_factor(frame, dtype):
    site = pd.Series(np.tile(["1", "2", "7", "4"], 50))
    fit = eagl.fit(frame.assign(site=site.astype(dtype)), adjust="site", **EXACT)
    centred = frame - frame.groupby(site).transform("mean")
    scale = np.sqrt(np.diag(inverse_covariance(centred)))
    np.testing.assert_allclose(fit.partial_correlations,
                               2 * np.eye(8) - inverse_covariance(centred) / np.outer(scale, scale))


def test_ordered_categories_count_by_their_order(frame):
    levels = frame.apply(pd.qcut, q=4, labels=["never", "seldom", "often", "always"])
    codes = levels.apply(lambda column: column.cat.codes)
    np.testing.assert_allclose(eagl.fit(levels, correlation="polychoric").precision,
                               eagl.fit(codes, correlation="polychoric").precision)


def test_columns_passes_over_text(frame):
    frame = frame.rename(columns={"a": "q[1]", "b": "q[2]"}).assign(who="anybody")
    assert eagl.fit(frame, columns=["q[*", "c"]).names == ["q[1]", "q[2]", "c"]


def test_a_covariance_matrix_needs_its_n(frame):
    fit = eagl.fit(frame.cov(), n=200, **EXACT)
    np.testing.assert_allclose(fit.precision, np.linalg.inv(frame.cov()))
    assert fit.n == 200 and fit.names == list(frame)
    with pytest.raises(ValueError, match="add n=ROWS"):
        eagl.fit(frame.corr())


def test_weights_are_matched_by_name(frame):
    weights = pd.DataFrame(1.0, frame.columns[::-1], frame.columns[::-1])
    weights.loc["a", "b"] = weights.loc["b", "a"] = np.inf
    precision = eagl.fit(frame, gamma=0.1, weights=weights).precision
    assert precision.a.b == 0 and precision.g.h < 0


@pytest.mark.parametrize("options, message", [
    ({"gama": 1}, "gama.*gamma"), ({"gama": None}, "gama"), ({"method": "glaso"}, "glasso"),
    ({"gamma": -1}, "gamma is -1"), ({"gamma": np.nan}, "gamma is nan"),
    ({"gamma": [0.1, 0.2]}, "gamma is a list"), ({"gamma": 1j}, "gamma is a complex"),
    ({"folds": 2.5}, "whole number"), ({"seed": 10**30}, "seed"), ({"tests": "no"}, "tests"),
    ({"select": "bic", "folds": 3},
     r'folds applies only to cross-validation \(select="cv" or alpha="auto"'),
    ({"fdr": 0.1, "tests": False}, "tests=False"), ({"grid": ["a"]}, "grid must hold numbers"),
    ({"grid": []}, "grid has the shape"), ({"weights": np.ones((4, 16))}, "weights has the shape"),
    ({"ignore": "z"}, "ignore: there is no column"), ({"n": 200}, "n applies only to a covariance"),
    ({"input": "covariance"}, "needs n"), ({"names": ["a"]}, "1 values for 8 columns"),
    ({"threads": -1}, "threads is -1")])
def test_a_bad_option(frame, options, message):
    with pytest.raises(ValueError, match=message):
        eagl.fit(frame, **options)


@pytest.mark.parametrize("data, message", [
    ("data.csv", "pandas.read_csv"), (None, "shape"), (np.ones(5), r"shape \(5,\)"),
    (np.ones((2, 3, 4)), "shape"), (np.ones((0, 3)), "0 rows"), (np.ones((1, 3)), "1 row"),
    (pd.DataFrame(), "0 rows"), (np.ones((5, 3)), "no variable varies"),
    ([[1, 2], [3]], "one length"), ({"a": [1, 2], "b": [1]}, "column 'b' has the shape"),
    (chain_rows(9, 3) * 1j, "not real numbers"), ([[1, 2], [3, np.inf], [0, 1]], "row 2 of"),
    (pd.DataFrame({"a": [1, 2], "who": ["3", "y"]}), 'try ignore="who"'),
    (pd.DataFrame(chain_rows(9, 3), columns=list("aba")), "more than one column.* name 'a'")])
def test_bad_data(data, message):
    with pytest.raises(ValueError, match=message):
        eagl.fit(data)
