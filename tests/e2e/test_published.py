"""A short run of the paper's study, against its published tables.

docs/reproduction.md defines a column's distance, a root mean square over eight metrics, and finds
it within 3.3% after 100 replications on the models that are not random, for every method but
gridge. A shorter run adds Monte Carlo error. The published standard deviations give its root mean
square, and since the distance is a norm, the two allowances add. Three times that root mean square
is exceeded once in 370 columns if a column's metrics move together, and less often if they do not.
"""
import numpy as np
import pandas as pd
import pytest

from conftest import ROOT, run_eagl
from results_file import read_table

METHODS_BY_MODELS = {"1,2,3,7": "glasso,eagl", "3": "gen,t-gen,t-gridge,scad"}
REPLICATIONS = 2
LONG_RUN_DISTANCE = 0.033

PUBLISHED = pd.read_csv(
    ROOT / "jobs" / "studies" / "published_simulation.csv", dtype={"model": str},
).set_index(["model", "selector", "method", "metric"]).sort_index()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    tables = []
    for models, methods in METHODS_BY_MODELS.items():
        out = tmp_path_factory.mktemp("published") / "out"
        run_eagl("run", "paper", "--out", out, "--models", models, "--methods", methods,
                 "--set", f"replications={REPLICATIONS}")
        tables.append(read_table(out, "results"))
    table = pd.concat(tables)
    assert len(table) == (4 * 2 + 4) * 2 * REPLICATIONS
    assert (table.status == "converged").all()
    return table


def share_of_tolerance(rows, column):
    """The distance of the rows' means from a published column, over the most that it may be."""
    published = PUBLISHED.loc[column]
    scale = published["mean"].clip(lower=0.3)
    errors = (rows[published.index].mean(skipna=False) - published["mean"]) / scale
    distance = np.sqrt(np.mean(errors.to_numpy() ** 2))
    monte_carlo = np.sqrt(((published.sd / scale) ** 2).mean() / REPLICATIONS)
    return distance / (LONG_RUN_DISTANCE + 3 * monte_carlo)


def test_every_column_is_within_monte_carlo_error_of_the_published_one(results):
    shares = {column: share_of_tolerance(rows, column)
              for column, rows in results.groupby(["model", "selector", "method"])}
    assert {column: share for column, share in shares.items() if not share <= 1} == {}


def test_the_tolerance_tells_glasso_from_the_published_eagl(results):
    glasso = results[results.method == "glasso"]
    for (model, selector), rows in glasso.groupby(["model", "selector"]):
        assert share_of_tolerance(rows, (model, selector, "eagl")) > 1, (model, selector)


def test_eagl_beats_glasso_in_the_losses_that_the_paper_claims(results):
    losses = ["rkll", "rte", "frobenius", "spectral"]
    means = results.groupby(["method", "model", "selector"])[losses].mean()
    assert (means.loc["eagl"] < means.loc["glasso"]).all(axis=None)
