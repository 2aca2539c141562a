"""Covariance estimators for scikit-learn 1.6 or later.

`GraphicalLasso`, `GraphicalLassoCV` and `graphical_lasso` replace those of `sklearn.covariance`:
change the import, and keep the rest of your code. `EAGL` offers `eagl.fit` as an estimator.
"""
from __future__ import annotations

import inspect
import math
import numbers
from typing import Any

import numpy as np

try:
    import joblib
    from sklearn import covariance as theirs
    from sklearn import get_config
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.model_selection import check_cv
    from sklearn.utils import check_scalar
    from sklearn.utils.metadata_routing import process_routing
    from sklearn.utils.validation import validate_data
except ImportError as error:
    raise ImportError("eagl.sklearn needs scikit-learn 1.6 or later: pip install -U scikit-learn"
                      ) from error

from . import _fitting, _native
from ._data import Doubles, contiguous
from ._notes import warn
from ._options import OPTIONS, thread_count
from ._progress import ProgressLine

__all__ = ["EAGL", "GraphicalLasso", "GraphicalLassoCV", "graphical_lasso"]


def _checked_rows(model: Any, X: Any) -> Doubles:
    model._validate_params()
    return contiguous(validate_data(model, X, ensure_min_features=2, ensure_min_samples=2))


def _feature_names(model: Any) -> list[str]:
    default = (f"x{j}" for j in range(model.n_features_in_))
    return list(getattr(model, "feature_names_in_", default))


def _lasso_options(model: Any) -> _native.LassoOptions:
    return _native.LassoOptions(not model.assume_centered, float(model.tol),
                                min(int(model.max_iter), 2**31 - 1))


def _fit_lasso(model: Any, X: Doubles, alpha: float, precomputed: bool, threads: int) -> None:
    p = X.shape[1]
    if precomputed and len(X) != p:
        raise ValueError(f"a precomputed covariance must be square, but has the shape {X.shape}")
    fit = _native.fit_lasso(X, 2 if precomputed else None, _feature_names(model), float(alpha),
                            _lasso_options(model), threads)
    if len(fit["precision"]) == 0:
        if alpha == 0:
            raise np.linalg.LinAlgError("the covariance matrix is singular; try an alpha above 0")
        raise FloatingPointError("Non SPD result: the covariance matrix is indefinite, or too "
                                 f"ill-conditioned for alpha={alpha:.3g}; try a larger alpha")

    model.location_ = np.zeros(p) if precomputed or model.assume_centered else X.mean(axis=0)
    model.precision_ = fit["precision"].reshape(p, p)
    model.covariance_ = fit["covariance"].reshape(p, p)
    model.n_iter_ = max(fit["sweeps"], int(alpha > 0))
    cost = fit["objective"] + 2 * p * math.log(2 * math.pi)  # scikit-learn's constant
    model.costs_ = [(cost, fit["gap"])] if alpha > 0 else (cost, fit["gap"])
    state = f"{model.n_iter_} iterations: certificate {fit['kkt']:.3e}, dual gap {fit['gap']:.3e}"
    if model.verbose:
        print(f"[{type(model).__name__}] alpha {alpha:.3e}, cost {cost:.3e} after {state}")
    if not fit["converged"]:
        warn(f"graphical_lasso: did not converge after {state}", ConvergenceWarning)


class GraphicalLasso(theirs.GraphicalLasso):  # type: ignore[misc]
    """The graphical lasso at one penalty, `alpha`, computed by eagl's solver.

    It has the parameters and attributes of `sklearn.covariance.GraphicalLasso`, and solves the
    same problem. These details differ:

    - `tol` bounds the dual gap, and also the largest violation of the optimality conditions.
    - `max_iter` and `n_iter_` count the passes of eagl's solver over the columns.
    - `mode`, `enet_tol` and `eps` are accepted, but have no effect.
    - `costs_` holds only the last iteration.
    """

    def fit(self, X: Any, y: Any = None) -> GraphicalLasso:
        """Estimate the precision matrix.

        Parameters
        ----------
        X : array or DataFrame
            The data, with a row for each observation. With `covariance="precomputed"`, a
            covariance matrix.
        y : None
            Not used.

        Returns
        -------
        GraphicalLasso
            The fitted estimator.
        """
        _fit_lasso(self, _checked_rows(self, X), self.alpha, self.covariance == "precomputed",
                   thread_count(None))
        return self


class GraphicalLassoCV(theirs.GraphicalLassoCV):  # type: ignore[misc]
    """The graphical lasso with its penalty chosen by cross-validation, computed by eagl's solver.

    It has the parameters and attributes of `sklearn.covariance.GraphicalLassoCV`, and uses the
    same grids and scores. It differs in the ways listed under `GraphicalLasso`, and in two more:

    - Each solve in cross-validation may take `max_iter` iterations, where scikit-learn allows a
      tenth of that. The scores are therefore more exact, and `alpha_` can differ.
    - `n_jobs` is a number of threads.
    """

    def fit(self, X: Any, y: Any = None, **params: Any) -> GraphicalLassoCV:
        """Choose the penalty by cross-validation, and then fit all rows with it.

        Parameters
        ----------
        X : array or DataFrame
            The data, with a row for each observation.
        y : array
            Passed to the splitter `cv`, and otherwise not used.
        **params
            Passed to the splitter, if scikit-learn's metadata routing is enabled.

        Returns
        -------
        GraphicalLassoCV
            The fitted estimator.
        """
        if params and not get_config()["enable_metadata_routing"]:
            raise ValueError("Passing extra keyword arguments to GraphicalLassoCV.fit is only "
                             "supported if enable_metadata_routing=True; see sklearn.set_config")
        X = _checked_rows(self, X)
        automatic = isinstance(self.alphas, numbers.Integral)
        alphas = [] if automatic else [
            float(check_scalar(alpha, "alpha", numbers.Real, min_val=0, max_val=np.inf,
                               include_boundaries="right")) for alpha in self.alphas]
        points = int(self.alphas) if automatic else len(alphas)
        if points == 0:
            raise ValueError(f"alphas is {self.alphas!r}, but the grid needs at least one alpha")

        routed = process_routing(self, "fit", **params).splitter.split if params else {}
        rows = np.arange(len(X), dtype=np.int64)  # a split may be masks, or count from the end
        splits = [(rows[train].copy(), rows[test].copy())
                  for train, test in check_cv(self.cv, y).split(X, y, **routed)]
        threads = joblib.effective_n_jobs(self.n_jobs)
        with ProgressLine() as line:
            grid, scores, self.alpha_ = _native.score_lasso(
                X, _feature_names(self), splits, alphas, points, int(self.n_refinements),
                _lasso_options(self), threads, line if self.verbose else None)

        self._scores = grid, scores.reshape(len(grid), len(splits))
        self._to_score = None
        if np.isnan(scores).any():
            self._to_score = X.copy(), _feature_names(self), splits, _lasso_options(self), threads
        _fit_lasso(self, X, self.alpha_, False, threads)
        return self

    def _complete_scores(self) -> None:
        if (waiting := getattr(self, "_to_score", None)) is not None:
            X, names, splits, options, threads = waiting
            grid, scores = self._scores
            skipped = np.isnan(scores[:, 0])
            _, found, _ = _native.score_lasso(X, names, splits, list(grid[skipped]), 1, 1, options,
                                              threads, None)
            scores[skipped] = found.reshape(-1, len(splits))[:-1]
            self._to_score = None

    @property
    def cv_results_(self) -> dict[str, Any]:
        """A dict with the penalties that were tried and their scores, as in scikit-learn.

        Penalties far below the best one are slow to solve, so `fit` may skip them. Their scores
        are computed when this attribute is first read, or when the estimator is pickled.
        """
        self._complete_scores()
        grid, scores = self._scores
        with np.errstate(invalid="ignore"):  # a singular split scores -inf at alpha = 0
            return {
                "alphas": grid, **{f"split{k}_test_score": one for k, one in enumerate(scores.T)},
                "mean_test_score": scores.mean(axis=1), "std_test_score": scores.std(axis=1)}

    def __getstate__(self) -> Any:
        self._complete_scores()
        return super().__getstate__()


def graphical_lasso(emp_cov: Any, alpha: float, *, mode: str = "cd", tol: float = 1e-4,
                    enet_tol: float = 1e-4, max_iter: int = 100, verbose: bool = False,
                    return_costs: bool = False, eps: float = 2.0**-52,
                    return_n_iter: bool = False) -> tuple[Any, ...]:
    """Compute the graphical lasso of a covariance matrix at one penalty.

    This replaces `sklearn.covariance.graphical_lasso`.

    Parameters
    ----------
    emp_cov : array
        The covariance matrix.
    alpha : float
        The penalty. A larger value gives fewer edges.
    tol : float
        The bound on the dual gap, and on the largest violation of the optimality conditions.
    max_iter : int
        The largest number of passes of the solver over the columns.
    verbose : bool
        Whether to print a line about the solution.
    return_costs : bool
        Whether to return the objective and the dual gap of the last iteration as well.
    return_n_iter : bool
        Whether to return the number of iterations as well.
    mode, enet_tol, eps
        Accepted for compatibility with scikit-learn. They have no effect.

    Returns
    -------
    tuple
        The estimated covariance matrix and the precision matrix, followed by the costs and the
        number of iterations if they were asked for.
    """
    model = GraphicalLasso(alpha, covariance="precomputed", mode=mode, tol=tol, enet_tol=enet_tol,
                           max_iter=max_iter, verbose=verbose, eps=eps).fit(emp_cov)
    return (model.covariance_, model.precision_, *([model.costs_] if return_costs else []),
            *([model.n_iter_] if return_n_iter else []))


# These would change the columns or their units, and score() could not compare with X.
_RESHAPING = ("ignore", "columns", "adjust", "factor", "levels", "na", "transform", "nearest_psd")

# Each parameter and its option. scikit-learn takes an attribute `sparsify` for a method.
_PARAMETERS = {"sparsify_estimate" if name == "sparsify" else name: name
               for name in [*OPTIONS, "threads"] if name not in _RESHAPING}


class EAGL(theirs.EmpiricalCovariance):  # type: ignore[misc]
    """A scikit-learn covariance estimator that calls `eagl.fit`.

    By default it fits the entropy adjusted graphical lasso (EAGL), and selects the penalty by
    cross-validation. Its parameters are `threads` and the options of `eagl.fit`, and a parameter
    that is None takes its default. The penalty, which scikit-learn calls alpha, is `gamma` here.
    The option `sparsify` is named `sparsify_estimate`, because scikit-learn reserves that name.

    It does not take `ignore`, `columns`, `adjust`, `factor`, `levels`, `na`, `transform` or
    `nearest_psd`. Select and transform columns in an earlier step of a Pipeline.

    Attributes
    ----------
    location_ : array
        The mean of each variable.
    precision_ : array
        The estimated precision matrix.
    covariance_ : array
        The inverse of `precision_`.
    gamma_ : float
        The penalty, as given or as selected.
    result_ : eagl.Fit
        The whole fit, with its edges, tests, figures and report.
    """

    def __init__(self, **options: Any) -> None:
        for name in _PARAMETERS:
            setattr(self, name, options.pop(name, None))
        if options:
            raise TypeError(f"EAGL() got an unexpected keyword argument {next(iter(options))!r}")

    # scikit-learn finds an estimator's parameters in this signature.
    setattr(__init__, "__signature__", inspect.Signature(
        [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
        + [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
           for name in _PARAMETERS]))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickle of an older version lacks the newer options."""
        super().__setstate__(dict.fromkeys(_PARAMETERS) | state)

    def fit(self, X: Any, y: Any = None) -> EAGL:
        """Estimate the precision matrix, and test its edges.

        Parameters
        ----------
        X : array or DataFrame
            The data, with a row for each observation. NaN is allowed if `missing` is set.
        y : None
            Not used.

        Returns
        -------
        EAGL
            The fitted estimator.
        """
        options = {option: getattr(self, name) for name, option in _PARAMETERS.items()}
        if options["scale"] == "correlation":
            raise ValueError('scale="correlation" is not supported, because the estimate would not '
                             "be in the units of X; put a StandardScaler before EAGL instead")
        X = validate_data(self, X, dtype=np.float64, ensure_min_samples=2,
                          ensure_all_finite=options["missing"] is None or "allow-nan")
        names = _feature_names(self)
        result = _fitting.fit(X, input="data", names=names, sparse=False, **options)
        if left_out := sorted(set(names) - set(map(str, result.names))):
            raise ValueError(f"{left_out[0]!r} is not a variable of the fit, but EAGL needs every "
                             "column of X to be one; remove that column first (VarianceThreshold "
                             "removes constant columns)")
        if result.precision is None:
            raise FloatingPointError("no estimate was found; try a larger gamma")

        self.result_ = result
        self.gamma_ = result.gamma
        self.location_ = np.nanmean(X, axis=0)
        self.precision_ = result.precision
        inverse = np.linalg.inv(result.precision)
        self.covariance_ = (inverse + inverse.T) / 2
        return self

    def get_precision(self) -> Any:
        """Return the estimated precision matrix, `precision_`."""
        return self.precision_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing is not None
        return tags
