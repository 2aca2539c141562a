"""Constrained l1 minimisation for inverse matrix estimation, after Cai, Liu and Luo (2011)."""
from __future__ import annotations

from typing import Any

import numpy as np
from scipy.optimize import linprog


def clime(x: Any, gamma: float) -> Any:
    """Column j has the least l1 norm among the vectors w with max |S w - e_j| <= gamma."""
    n, p = x.shape
    s = x.T @ x / n

    # With w = u - v for u, v >= 0, this is a linear programme.
    constraints = np.block([[s, -s], [-s, s]])
    columns = []
    for unit in np.eye(p):
        found = linprog(np.ones(2 * p), constraints, np.concatenate([gamma + unit, gamma - unit]))
        if not found.success:
            return None  # no vector meets the constraint at this gamma
        columns.append(found.x[:p] - found.x[p:])

    # Of the two values for each pair, the one nearer to zero is kept.
    w = np.column_stack(columns)
    upper = np.triu(np.where(np.abs(w) <= np.abs(w.T), w, w.T))
    return upper + np.triu(upper, 1).T
