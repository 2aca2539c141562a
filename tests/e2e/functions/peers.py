import random

import numpy as np

KEPT = np.random.default_rng()


def estimate(x, gamma):
    from sklearn.covariance import graphical_lasso
    return graphical_lasso(x.T @ x / len(x), gamma, tol=1e-6, enet_tol=1e-8)[1]


def noisy(x, gamma, rng):
    """Each entry of the diagonal comes from another source of random numbers."""
    draws = [rng.random(), np.random.rand(), random.random(), KEPT.random(),
             np.random.default_rng().random()]
    return np.diag(1 + gamma + np.resize(draws, x.shape[1]))
