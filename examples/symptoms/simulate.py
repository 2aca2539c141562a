"""Writes the simulated data of docs/groups.md and docs/time.md into the working directory."""
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Pairs = dict[tuple[str, str], float]

NAMES = ["stress", "worry", "agitation", "fatigue", "sadness", "withdrawal", "pain", "tension"]

# The partial correlations that all the networks share.
EDGES = {("stress", "worry"): 0.35, ("stress", "tension"): 0.3, ("agitation", "fatigue"): 0.35,
         ("fatigue", "sadness"): 0.25, ("sadness", "withdrawal"): 0.35, ("pain", "tension"): 0.3,
         ("worry", "sadness"): 0.25}

# The effects of one answer in the diary on the next, beside that of each variable on itself.
EFFECTS = {("stress", "worry"): 0.2, ("worry", "agitation"): 0.25, ("pain", "fatigue"): 0.2,
           ("withdrawal", "sadness"): 0.2}


def matrix_of(pairs: Pairs) -> Matrix:
    matrix = np.zeros((len(NAMES), len(NAMES)))
    for (first, second), value in pairs.items():
        matrix[NAMES.index(first), NAMES.index(second)] = value
    return matrix


def draw(random: np.random.Generator, rows: int, edges: Pairs) -> Matrix:
    partials = matrix_of(edges)
    covariance = np.linalg.inv(np.eye(len(NAMES)) - partials - partials.T)
    return random.standard_normal((rows, len(NAMES))) @ np.linalg.cholesky(covariance).T


def scores(values: Matrix) -> pd.DataFrame:
    return pd.DataFrame(np.rint(50 + 8 * values).astype(int), columns=NAMES)


def clinic(random: np.random.Generator) -> pd.DataFrame:
    more = {("worry", "agitation"): 0.35, ("pain", "fatigue"): 0.3}
    tables = {"controls": scores(draw(random, 400, EDGES) - 0.5),
              "patients": scores(draw(random, 250, EDGES | more) + 0.5)}
    return pd.concat(tables, names=["group"]).reset_index("group")


def diary(random: np.random.Generator, people: int = 40, days: int = 10,
          prompts: int = 5) -> pd.DataFrame:
    effects = 0.3 * np.eye(len(NAMES)) + matrix_of(EFFECTS)
    tables = {}
    for person, level in enumerate(draw(random, people, EDGES), 1):
        # Each day is the end of a longer series, so it starts in the stationary distribution.
        rows: list[Matrix] = []
        for _ in range(days):
            series = 0.6 * draw(random, 20 + prompts, EDGES)
            for t in range(1, len(series)):
                series[t] += series[t - 1] @ effects
            rows.extend(level + series[-prompts:])
        tables[person] = scores(np.array(rows)).set_index(
            pd.MultiIndex.from_product([range(1, days + 1), range(1, prompts + 1)]))
    table = pd.concat(tables, names=["person", "day", "prompt"]).reset_index()
    return table[random.random(len(table)) > 0.1]  # a tenth of the prompts go unanswered


if __name__ == "__main__":
    clinic(np.random.default_rng(1)).to_csv("clinic.csv", index=False)
    diary(np.random.default_rng(2)).to_csv("diary.csv", index=False)
