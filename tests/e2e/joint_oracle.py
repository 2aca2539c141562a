"""The joint and lagged problems of docs/groups.md and docs/time.md, in NumPy alone.

Nothing here shares an algorithm with eagl. Matrices are stacked as K x p x p.
"""
from dataclasses import dataclass

import numpy as np


def soft(values, limit):
    return np.sign(values) * np.maximum(np.abs(values) - limit, 0)


@dataclass
class Joint:
    covariances: np.ndarray
    weights: np.ndarray
    penalty: str  # as the option `joint` has it
    lasso: float
    joint: float
    penalize_diagonal: bool = False

    def __post_init__(self):
        count, p, _ = self.covariances.shape
        self.w = np.asarray(self.weights, float)[:, None, None]
        self.lassos = self.lasso * (1 - np.eye(p) * (not self.penalize_diagonal))
        self.joints = self.joint * (1 - np.eye(p) * (self.penalty != "fused-all"))
        units = np.eye(count)
        self.links = np.array([units[k] - units[m] for k in range(count) for m in range(k)
                               if self.penalty != "chain" or m == k - 1]).reshape(-1, count)
        if self.penalty == "group":
            self.links = units

    def linked(self, matrices):
        return np.tensordot(self.links, matrices, 1)

    def objective(self, precisions):
        fit = -np.linalg.slogdet(precisions)[1] + (self.covariances * precisions).sum((1, 2))
        coupling = (np.linalg.norm(precisions, axis=0) if self.penalty == "group"
                    else np.abs(self.linked(precisions)).sum(0))
        return (self.w.ravel() @ fit + (self.lassos * np.abs(precisions)).sum()
                + (self.joints * coupling).sum())

    def solve(self, accuracy=1e-9):
        """ADMM, with a copy of the matrices for the likelihood and for each penalty."""
        count, p, _ = self.covariances.shape
        mixing = np.linalg.inv(2 * np.eye(count) + self.links.T @ self.links)
        shared = np.array([np.eye(p)] * count)
        duals = [0 * shared, 0 * shared, 0 * self.linked(shared)]
        rho = 0.3
        for step in range(200_000):
            values, vectors = np.linalg.eigh(rho / self.w * (shared - duals[0]) - self.covariances)
            ratio = rho / self.w[:, 0]
            values = (values + np.sqrt(values**2 + 4 * ratio)) / (2 * ratio)
            likely = vectors * values[:, None] @ vectors.transpose(0, 2, 1)
            sparse = soft(shared - duals[1], self.lassos / rho)
            coupled = self.linked(shared) - duals[2]
            if self.penalty == "group":
                norms = np.maximum(np.linalg.norm(coupled, axis=0), 1e-300)
                coupled *= np.maximum(1 - self.joints / rho / norms, 0)
            else:
                coupled = soft(coupled, self.joints / rho)

            before = shared
            shared = np.tensordot(mixing, likely + duals[0] + sparse + duals[1]
                                  + np.tensordot(self.links.T, coupled + duals[2], 1), 1)
            gaps = [likely - shared, sparse - shared, coupled - self.linked(shared)]
            duals = [dual + gap for dual, gap in zip(duals, gaps)]
            primal = max(np.abs(gap).max(initial=0) for gap in gaps)
            moved = np.abs(shared - before).max()
            if max(primal, moved) < accuracy:
                return sparse
            if step % 50 == 49 and step < 2000 and not 0.1 < primal / moved < 10:
                factor = 2 if primal > moved else 0.5
                rho, duals = rho * factor, [dual / factor for dual in duals]
        raise RuntimeError("ADMM did not converge")

    def _best_pairs(self, a, b):
        """For every pair, the x that minimises the sum of a x^2 / 2 - b x, plus the penalty."""
        if self.penalty == "group":
            pulls = soft(b, self.lassos)
            low, high = np.zeros(a.shape[1:]), np.linalg.norm(pulls / a, axis=0) + 1e-300
            for _ in range(60):
                norm = (low + high) / 2
                grows = np.linalg.norm(pulls / (a * norm + self.joints), axis=0) > 1
                low, high = np.where(grows, norm, low), np.where(grows, high, norm)
            return pulls * high / (a * high + self.joints)

        # Coordinate ascent on the dual, which has a bounded multiplier for each link.
        multipliers = 0 * self.linked(a)
        pulls = b.copy()
        for _ in range(100_000):
            before = pulls.copy()
            taken = np.clip(b - np.tensordot(self.links.T, multipliers, 1), -self.lassos,
                            self.lassos)
            pulls = b - np.tensordot(self.links.T, multipliers, 1) - taken
            for link, multiplier in zip(self.links, multipliers):
                k, m = link.argmax(), link.argmin()
                step = (pulls[k] / a[k] - pulls[m] / a[m]) / (1 / a[k] + 1 / a[m])
                step = np.clip(multiplier + step, -self.joints, self.joints) - multiplier
                multiplier += step
                pulls[k] -= step
                pulls[m] += step
            if np.abs(pulls - before).max() < 1e-12:
                return pulls / a
        raise RuntimeError("the dual did not converge")

    def certificate(self, precisions):
        if np.linalg.eigvalsh(precisions).min() <= 0:
            return np.inf
        inverses = np.linalg.inv(precisions)
        variances = np.diagonal(inverses, axis1=1, axis2=2)
        products = variances[:, :, None] * variances[:, None, :]
        a = self.w * products
        best = self._best_pairs(a, a * precisions + self.w * (inverses - self.covariances))
        return (np.abs(best - precisions) * np.sqrt(products)).max()


@dataclass
class Lagged:
    later: np.ndarray  # n x p
    earlier: np.ndarray  # n x q
    lasso: float
    lag_lasso: float
    penalize_diagonal: bool = False

    def __post_init__(self):
        self.later = self.later - self.later.mean(0)
        self.earlier = self.earlier - self.earlier.mean(0)

    def given(self, coefficients):
        residuals = self.later - self.earlier @ coefficients.T
        covariance = residuals.T @ residuals / len(residuals)
        return residuals, Joint(covariance[None], [1], "group", self.lasso, 0,
                                self.penalize_diagonal)

    def objective(self, precision, coefficients):
        return (self.given(coefficients)[1].objective(precision[None])
                + 2 * self.lag_lasso * np.abs(coefficients).sum())

    def certificate(self, precision, coefficients):
        residuals, network = self.given(coefficients)
        slopes = precision @ residuals.T @ self.earlier / len(residuals)
        curvatures = np.outer(np.diag(precision), self.earlier.var(0))
        steps = soft(curvatures * coefficients + slopes, self.lag_lasso) / curvatures - coefficients
        return max(network.certificate(precision[None]), (np.abs(steps) * curvatures**0.5).max())
