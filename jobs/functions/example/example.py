import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def estimate(x: Matrix, gamma: float, shrink: float) -> Matrix:
    """A method: the p x p precision matrix, from n x p centred rows."""
    s = x.T @ x / len(x)
    omega = np.linalg.inv((1 - shrink) * s + shrink * np.diag(np.diag(s)))
    scale = np.sqrt(np.diag(omega))
    threshold = gamma * np.outer(scale, scale) * (1 - np.eye(len(s)))
    return np.asarray(omega - np.clip(omega, -threshold, threshold))


def ring(p: int, rng: np.random.Generator, strength: float) -> Matrix:
    """A model: the true precision matrix. Here it is a ring, with random signs."""
    edges = np.roll(np.diag(rng.choice([-strength, strength], p)), 1, axis=1)
    return np.asarray(np.eye(p) + edges + edges.T)


def draw(omega: Matrix, n: int, rng: np.random.Generator) -> Matrix:
    """A sampler: n rows with this precision matrix. Here they are skewed."""
    noise = rng.exponential(size=(n, len(omega))) - 1
    return noise @ np.linalg.cholesky(np.linalg.inv(omega)).T


def largest_error(estimate: Matrix, truth: Matrix) -> float:
    """A metric: one number for an estimate."""
    return float(np.abs(estimate - truth).max())
