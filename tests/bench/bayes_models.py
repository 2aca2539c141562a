"""True matrices for bayes.py. Each comes with random signs, units and order."""
import numpy as np


def scrambled(omega, rng):
    units = rng.choice([-1, 1], len(omega)) * np.exp(rng.normal(size=len(omega)))
    order = rng.permutation(len(omega))
    return (omega * np.outer(units, units))[np.ix_(order, order)]


def from_file(p, rng, path):
    return scrambled(np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, p + 1)), rng)


def weighted(graph, rng):
    """Gives the edges mixed signs and sizes. Variables with more of them get a larger diagonal."""
    sizes = rng.choice([-1, 1, 1], graph.shape) * rng.uniform(0.2, 1, graph.shape)
    weights = np.triu((graph | graph.T) * sizes, 1)
    weights += weights.T
    return scrambled(np.diag(np.abs(weights).sum(axis=1) + 0.05) - weights, rng)


def small_world(p, rng):
    """A ring with two neighbours on each side, of whose edges one in five goes anywhere."""
    graph = np.zeros((p, p), bool)
    for i in range(p):
        for step in (1, 2):
            graph[i, rng.integers(p) if rng.random() < 0.2 else (i + step) % p] = True
    return weighted(graph, rng)


def spatial(p, rng):
    """Points in a square, each joined to its three nearest."""
    points = rng.random((p, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return weighted(distances <= np.sort(distances, axis=1)[:, [3]], rng)


def causal(p, rng):
    """Each variable is caused by up to two earlier ones, so its causes are joined too."""
    effects = np.eye(p)
    for i in range(1, p):
        causes = rng.choice(i, min(i, rng.integers(3)), replace=False)
        effects[i, causes] = rng.choice([-1, 1], len(causes)) * rng.uniform(0.3, 0.9, len(causes))
    return scrambled(effects.T @ effects, rng)
