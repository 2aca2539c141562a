"""What a network paper needs, from Python: figures, columns from outside the data, and graphs."""
import pickle
import re
import sys

import eagl
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, chain_rows
from matplotlib.figure import Figure

DATA = pd.DataFrame(chain_rows(150, 5), columns=["$a$", "b<c", r"$\oops{$", "d", "e"])
AGE = (DATA.d + DATA.e + np.random.default_rng(2).normal(size=150)).rename("age")
SEX = pd.Series(["f", "m"] * 75, name="sex")
EXACT = {"method": "glasso", "gamma": 0, "tol": 1e-9}


def shuffled(values):
    return values.sample(frac=1, random_state=1)


def assert_partial_correlations(fit, rows, *covariates):
    inverse = np.linalg.inv(np.cov(np.column_stack([rows, *covariates]).T))[:5, :5]
    expected = 2 * np.eye(5) - inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    assert np.asarray(fit.partial_correlations) == pytest.approx(expected, abs=1e-6)


@pytest.fixture(scope="module")
def full():
    return eagl.fit(DATA, bootstrap=10, stability=200, groups=list("xxyyy"))


@pytest.mark.parametrize("options", [None, {"by": SEX}, {"lags": 1}, {"method": "bayes"}],
                         ids=["resampled", "by", "lags", "bayes"])
@pytest.mark.filterwarnings("ignore::eagl.FitWarning")
def test_each_figure_of_the_report_is_drawn_alone_and_on_axes(full, tmp_path, options):
    fit = eagl.fit(DATA, **options) if options else full
    fit.report(tmp_path / "report.html")
    names = re.findall(r'<figure id="(.*?)"', (tmp_path / "report.html").read_text("utf-8"))
    assert len(names) >= 4
    for name in names:
        axes = Figure().subplots()
        drawn = fit.plot(figure=name, ax=axes)
        axes.figure.draw_without_rendering()
        assert drawn.caption and len(axes.texts) >= drawn.svg.count("<text") > 0


def test_names_stay_text_on_axes_and_the_nodes_lie_within_them(full):
    axes = Figure().subplots(1, 2)[1]
    full.plot(ax=axes, layout="circle", key={"d": "costs $1 < $2"})
    axes.figure.draw_without_rendering()  # which would refuse the third name as mathematics
    shown = {text.get_text(): text for text in axes.texts}
    for label in [*DATA, "d: costs $1 < $2"]:
        assert not shown[label].get_parse_math()
        assert axes.bbox.contains(*shown[label].get_window_extent().p0)


@pytest.mark.parametrize("adjust, covariates", [
    (AGE, [AGE]), (shuffled(AGE), [AGE]), (AGE.to_numpy(), [AGE]), (SEX, [SEX == "f"]),
    (shuffled(pd.concat([AGE, SEX], axis=1)), [AGE, SEX == "f"]),
    ([AGE, AGE ** 2], [AGE, AGE ** 2]), (np.c_[AGE, AGE ** 2], [AGE, AGE ** 2]),
    (DATA.d ** 2, [DATA.d ** 2]),
], ids="series shuffled array factor frame same-name matrix name-of-a-variable".split())
def test_adjust_takes_values_from_outside_the_data(adjust, covariates):
    assert_partial_correlations(eagl.fit(DATA, adjust=adjust, **EXACT), DATA, *covariates)


@pytest.mark.parametrize("adjust", [pd.Series(["age"]), np.array(["age"]), pd.Index(["age"]), AGE])
def test_adjust_still_takes_the_names_or_the_columns_of_the_data(adjust):
    assert_partial_correlations(eagl.fit(DATA.join(AGE), adjust=adjust, **EXACT), DATA, AGE)


@pytest.mark.parametrize("by", [SEX, shuffled(SEX), SEX.to_frame(), SEX.to_numpy()])
def test_by_takes_values_from_outside_the_data(by):
    fit = eagl.fit(DATA, by=by, adjust=AGE, joint="none", **EXACT)
    for sex in "fm":
        assert_partial_correlations(fit.networks[sex], DATA[SEX == sex], AGE[SEX == sex])


def test_values_that_do_not_match_the_rows_are_refused_with_advice_that_works():
    other = AGE.set_axis(AGE.index + 1)
    with pytest.raises(ValueError, match=r"to_numpy\(\)"):
        eagl.fit(DATA, adjust=other)
    assert_partial_correlations(eagl.fit(DATA, adjust=other.to_numpy(), **EXACT), DATA, AGE)
    with pytest.raises(ValueError, match="149 values, but the data have 150 rows"):
        eagl.fit(DATA, adjust=AGE.to_numpy()[1:])


def test_networkx_carries_the_tables(full):
    graph = full.to_networkx()
    assert [group for _, group in graph.nodes(data="group")] == list("xxyyy")
    for name, values in full.nodes.set_index("name").items():
        assert dict(graph.nodes(data=name)) == values.to_dict()
    assert dict(graph.nodes(data="strength")) == pytest.approx(dict(graph.degree(weight="weight")))
    for table, column in [(full.tests, "q"), (full.bootstrap, "frequency")]:
        values = table.set_index(["from", "to"])[column]
        assert all(value == values[a, b] for a, b, value in graph.edges(data=column))


@pytest.mark.parametrize("table", ["bootstrap_nodes", "bootstrap_differences"])
def test_a_table_that_a_fit_lacks_says_how_to_get_it(table):
    with pytest.warns(UserWarning, match="bootstrap=1000"):
        assert getattr(eagl.fit(DATA), table) is None
    fit = eagl.fit(DATA, by=SEX, gamma=0.1, gamma_joint=0.1, bootstrap=3)
    with pytest.warns(UserWarning, match="choose one group's network"):
        assert getattr(fit, table) is None
    assert len(getattr(fit.networks["f"], table)) > 0


@pytest.mark.parametrize("package", ["networkx", "matplotlib"])
def test_a_missing_package_is_named(full, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        full.to_networkx() if package == "networkx" else full.plot(ax=object())


def test_a_pickle_of_the_release_gives_the_new_outputs_or_says_what_to_do():
    fit = pickle.loads((ROOT / "tests/released/saved.pickle").read_bytes())["fit"]
    across = fit.partial_correlations.abs().to_numpy()[:2, 2:]
    assert list(fit.nodes.bridge_strength) == pytest.approx([*across.sum(1), *across.sum(0)])
    assert "2 predefined" in fit.methods_text and "Fit the data again" in fit.methods_text
    assert len(fit.bootstrap_nodes) == 30 and fit.plot(figure="bridge-differences").svg
    with pytest.raises(ValueError, match="fit the data again"):
        fit.plot(figure="predictability")
