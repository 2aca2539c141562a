"""Error rates, power and losses of fits with `by` and `lags`, on seeded simulations.

    network_rates.py [RUNS [TABLE ...]]     TABLE is differences, lags or losses

docs/groups.md and docs/time.md quote these tables. The Python tests run a few of their rows.
"""
import io
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import scipy.stats

from harness import BIN

sys.path.insert(0, str(BIN.parent / "python"))
import eagl  # noqa: E402

FDR = 0.05
BURN_IN = 50

# No test depends on the penalties, so none is selected. A dense estimate lists every pair's test.
APART = {"method": "gridge", "gamma": 0.5, "sparsify": False}
LAGGED = {"method": "glasso", "gamma": 0.3, "gamma_lag": 1e-4, "lags": 1}


def fit(*data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return eagl.fit(*data, **options)


def band(p, without=0, rng=None):
    """Neighbours have the partial correlation 0.4, but for so many pairs of them."""
    links = np.full(p - 1, -0.4)
    if without:
        links[rng.choice(p - 1, without, replace=False)] = 0
    return np.eye(p) + np.diag(links, 1) + np.diag(links, -1)


def coloured(noise, precision):
    return noise @ np.linalg.cholesky(np.linalg.inv(precision)).T


def draw(precision, n, rng):
    return coloured(rng.normal(size=(n, len(precision))), precision)


def in_other_units(rows, group, rng):
    p = rows.shape[1]
    return rows * np.exp(2 * group * rng.normal(size=p)) + 10 * group * rng.normal(size=p)


def as_items(rows, group, rng):
    """Five categories. The second group answers higher."""
    return np.digitize(rows / rows.std(axis=0) + 0.4 * group, [-1.3, -0.5, 0.3, 1.1]) + 1.0


def with_gaps(rows, group, rng):
    return np.where(rng.random(rows.shape) < 0.15, np.nan, rows)


def heavy_tailed(rows, group, rng):
    return rows / np.sqrt(rng.chisquare(5, size=(len(rows), 1)))


def two_groups(p, sizes, differing=0, change=lambda rows, group, rng: rows, **options):
    def run(rng):
        truths = [band(p), band(p, differing, rng)]
        tables = [change(draw(truths[k], sizes[k], rng), k, rng) for k in (0, 1)]
        return fit(tables, **APART, **options), truths[0] != truths[1]
    return run


def two_visits(p, n, differing=0):
    """The same subjects twice, with a correlation of 0.7 between their visits."""
    def run(rng):
        truths = [band(p), band(p, differing, rng)]
        own = rng.normal(size=(n, p))
        visits = [coloured(0.7 ** 0.5 * own + 0.3 ** 0.5 * rng.normal(size=(n, p)), truth)
                  for truth in truths]
        table = pd.DataFrame(np.vstack(visits)).rename(columns=str)
        table = table.assign(visit=np.repeat([1, 2], n), who=np.tile(np.arange(n), 2))
        return fit(table, by="visit", subject="who", **APART), truths[0] != truths[1]
    return run


def split_bfi(first, **options):
    rows = []

    def run(rng):
        if not rows:
            text = subprocess.check_output(
                ["Rscript", "-e", "write.csv(na.omit(psych::bfi[1:25]), row.names = FALSE)"])
            rows.append(pd.read_csv(io.BytesIO(text)).to_numpy(float))
        parts = np.split(rng.permutation(rows[0]), [first])
        return fit(parts, **APART, **options), np.zeros((25, 25), bool)
    return run


DIFFERENCES = {
    "p = 10, n = 150 and 150": two_groups(10, (150, 150)),
    "p = 10, n = 100 and 500": two_groups(10, (100, 500)),
    "the same, in other units": two_groups(10, (100, 500), 0, in_other_units),
    "the same, ordinal items": two_groups(10, (100, 500), 0, as_items, correlation="polychoric"),
    "the same, 15% gaps, em": two_groups(10, (100, 500), 0, with_gaps, missing="em"),
    "the same, 15% gaps, pairwise": two_groups(10, (100, 500), 0, with_gaps, missing="pairwise"),
    "the same, heavy tails": two_groups(10, (100, 500), 0, heavy_tailed),
    "p = 10, n = 50 and 1,000": two_groups(10, (50, 1000)),
    "p = 100, n = 100 and 1,000": two_groups(100, (100, 1000)),
    "p = 100, n = 50 and 1,000": two_groups(100, (50, 1000)),
    "p = 10, 150 subjects twice": two_visits(10, 150),
    "bfi, random halves": split_bfi(1218),
    "bfi, 150 and 2,286 at random": split_bfi(150),
    "3 differ, n = 150 and 150": two_groups(10, (150, 150), 3),
    "3 differ, n = 100 and 500": two_groups(10, (100, 500), 3),
    "3 differ, ordinal items": two_groups(10, (100, 500), 3, as_items, correlation="polychoric"),
    "3 differ, 15% gaps, em": two_groups(10, (100, 500), 3, with_gaps, missing="em"),
    "3 differ, 150 subjects twice": two_visits(10, 150, 3),
    "20 differ, p = 100, n = 200 and 200": two_groups(100, (200, 200), 20),
}


def discoveries(names, table, truth):
    """The share of the significant rows that are false, and that of the true pairs found."""
    place = {name: k for k, name in enumerate(names)}
    found = table[table["q"] <= FDR]
    right = sum(truth[place[i], place[j]] for i, j in zip(found["from"], found["to"]))
    false = 1 - right / len(found) if len(found) else 0
    return false, right / truth.sum() if truth.any() else np.nan


def plain_differences(found):
    """Fisher's z from the intervals of each group's edge tests, with no allowance for anything."""
    first, second = (one.tests.set_index(["from", "to"]) for one in found.networks.values())
    second = second.loc[first.index]
    errors = [(np.arctanh(side["upper"]) - np.arctanh(side["lower"])) / (2 * 1.96)
              for side in (first, second)]
    z = (np.arctanh(first["partial_correlation"]) - np.arctanh(second["partial_correlation"]))
    p = np.sort(2 * scipy.stats.norm.sf(np.abs(z / np.hypot(*errors))))
    q = np.minimum.accumulate((p * len(p) / np.arange(1, len(p) + 1))[::-1])[::-1]
    return np.abs(z / np.hypot(*errors)).sort_values(ascending=False).reset_index().assign(q=q)


def difference_rates(scenario, runs, seed=1):
    rows = []
    for run in range(runs):
        found, truth = scenario(np.random.default_rng([seed, run]))
        false, power = discoveries(found.names, found.differences, truth)
        plain = discoveries(found.names, plain_differences(found), truth)[1] if truth.any() else 0
        overall = found.comparison.set_index("statistic")["p"]
        assert overall.notna().all()
        # The truth has each pair twice.
        rows.append({"fdr": false, "power": 2 * power, "plain z": 2 * plain, **(overall <= FDR)})
    return pd.DataFrame(rows).mean()


def series(p, rows, subjects=1, crossed=0, own=0.4, change=None, **options):
    """Each variable predicts itself, and so many others are predicted by another, with 0.25."""
    def run(rng):
        effects = own * np.eye(p)  # from the row's variable to the column's
        order = rng.permutation(p)
        effects[order[:crossed], order[1:crossed + 1]] = rng.choice([-0.25, 0.25], crossed)
        values = draw(band(p), (BURN_IN + rows) * subjects, rng).reshape(-1, subjects, p)
        for time in range(1, len(values)):
            values[time] += values[time - 1] @ effects
        values = (values[BURN_IN:] + 2 * rng.normal(size=(subjects, p))).transpose(1, 0, 2)
        values = values.reshape(-1, p)
        table = pd.DataFrame(change(values, 0, rng) if change else values).rename(columns=str)
        if subjects == 1:
            return fit(table, **(LAGGED | options)), effects != 0
        table["who"] = np.repeat(np.arange(subjects), rows)
        return fit(table, subject="who", **(LAGGED | options)), effects != 0
    return run


LAGS = {
    "noise, p = 10, n = 100": series(10, 100, own=0),
    "self only, p = 10, n = 100": series(10, 100),
    "5 effects, p = 10, n = 100": series(10, 100, 1, 5),
    "5 effects, p = 10, n = 400": series(10, 400, 1, 5),
    "the same, 15% gaps, em": series(10, 400, 1, 5, change=with_gaps, missing="em"),
    "20 effects, p = 50, n = 200": series(50, 200, 1, 20),
    "persistent, p = 10, n = 100": series(10, 100, own=0.8),
    "persistent, p = 25, n = 100": series(25, 100, own=0.8),
    "persistent, 5 effects, p = 10, n = 400": series(10, 400, 1, 5, own=0.8),
    "persistent, two lags, p = 10, n = 150": series(10, 150, own=0.8, lags=2),
    "noise, p = 6, 100 subjects of 10 rows": series(6, 10, 100, own=0),
    "self only, p = 6, 50 subjects of 50 rows": series(6, 50, 50),
    "3 effects, p = 6, 50 subjects of 50 rows": series(6, 50, 50, 3),
    "3 effects, p = 6, 200 subjects of 15 rows": series(6, 15, 200, 3),
    "3 effects, p = 6, 10 subjects of 100 rows": series(6, 100, 10, 3),
}


def lag_rates(scenario, runs, seed=1):
    rows = []
    for run in range(runs):
        found, truth = scenario(np.random.default_rng([seed, run]))
        table = found.temporal
        assert table["q"].notna().all()
        crossed = discoveries(found.names, table[table["from"] != table["to"]],
                              truth & ~np.eye(len(truth), dtype=bool))
        rows.append({"fdr": discoveries(found.names, table, truth)[0],
                     "fdr between variables": crossed[0], "power": crossed[1]})
    return pd.DataFrame(rows).mean()


def related(replaced, sizes=(100, 100, 100), p=100):
    """Random graphs with 1.5 p edges, of which each group has so large a share of its own."""
    def run(rng):
        upper = np.flatnonzero(np.triu(np.ones((p, p)), 1))
        edges = 3 * p // 2
        shared = rng.choice(upper, edges, replace=False)
        values = (rng.choice([-1, 1], p * p) * rng.uniform(0.2, 0.4, p * p))
        truths = []
        for _ in sizes:
            own = shared.copy()
            own[rng.choice(edges, round(replaced * edges), replace=False)] = rng.choice(
                np.setdiff1d(upper, shared), round(replaced * edges), replace=False)
            links = np.zeros((p, p))
            links.flat[own] = values[own]
            truths.append(links + links.T)
        diagonal = 0.2 - min(np.linalg.eigvalsh(links)[0] for links in truths)
        truths = [links + diagonal * np.eye(p) for links in truths]
        return truths, [draw(truth, n, rng) for truth, n in zip(truths, sizes)]
    return run


LOSSES = {"the same graphs": related(0), "a fifth of the edges differ": related(0.2),
          "the same, n = 50, 100 and 400": related(0.2, (50, 100, 400)),
          "unrelated graphs": related(1)}


def kl_loss(truth, estimate):
    ratio = np.linalg.solve(truth, estimate)
    return np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(truth)


def loss_ratios(scenario, runs, seed=1):
    """The KL loss of default joint fits, as a share of that of default fits of each group."""
    rows = []
    for run in range(runs):
        truths, tables = scenario(np.random.default_rng([seed, run]))
        row = {}
        for method in ("eagl", "glasso"):
            for joint in ("none", "fused", "group"):
                found = fit(tables, method=method, joint=joint, tests=False)
                assert found.converged
                row[method, joint] = sum(kl_loss(truth, one.precision)
                                         for truth, one in zip(truths, found.networks.values()))
        rows.append(row)
    total = pd.DataFrame(rows).sum()
    return pd.Series({f"{method} {joint}": loss / total[method, "none"]
                      for (method, joint), loss in total.items() if joint != "none"})


def main(runs=1000, *names):
    tables = {"differences": (DIFFERENCES, difference_rates, 1), "lags": (LAGS, lag_rates, 1),
              "losses": (LOSSES, loss_ratios, 40)}
    for name in names or tables:
        scenarios, rates, cost = tables[name]
        for label, scenario in scenarios.items():
            found = rates(scenario, max(int(runs) // cost, 1))
            print(f"{label:45}", *(f"{key} {value:.3f} " for key, value in found.items()),
                  flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
