"""The estimators, against scikit-learn's own and inside its tools."""
import inspect
import pickle
import re
import sys
import warnings

import numpy as np
import pytest
import sklearn.covariance as theirs
from conftest import call, chain_rows
from sklearn import model_selection as selection
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import eagl
import eagl.sklearn as ours

TIGHT = {"tol": 1e-9, "enet_tol": 1e-12, "max_iter": 2000}
REPLACED = ["GraphicalLasso", "GraphicalLassoCV", "graphical_lasso"]


@pytest.mark.filterwarnings("ignore::eagl.FitWarning")
@pytest.mark.parametrize("name", ["EAGL", "GraphicalLasso", "GraphicalLassoCV"])
def test_check_estimator(name):
    results = check_estimator(getattr(ours, name)())
    assert len(results) > 35 and {result["status"] for result in results} == {"passed"}


def test_scikit_learns_own_tests_pass_with_ours_in_place(tmp_path):
    (tmp_path / "ours_in_place.py").write_text(
        "import eagl.sklearn, sklearn.covariance, sklearn.covariance._graph_lasso as solver\n"
        f"for name in {REPLACED}:\n"
        "    setattr(sklearn.covariance, name, getattr(eagl.sklearn, name))\n"
        "del solver._graphical_lasso  # so that no test can pass by their solver\n")
    done = call(sys.executable, "-m", "pytest", "-q", "-p", "ours_in_place", "-p",
                "no:cacheprovider", "--pyargs", "sklearn.covariance.tests.test_graphical_lasso",
                cwd=tmp_path)
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) >= 17 and "skipped" not in done.stdout


@pytest.mark.parametrize("name", REPLACED)
def test_the_arguments_and_defaults_are_theirs(name):
    mine, original = ([(one.name, one.kind, one.default)
                       for one in inspect.signature(getattr(module, name)).parameters.values()]
                      for module in (ours, theirs))
    assert mine == original


@pytest.mark.parametrize("p", [8, 40])
@pytest.mark.parametrize("options", [{}, {"assume_centered": True}, {"alpha": 0}])
def test_the_attributes_are_theirs(p, options):
    rows = chain_rows(150, p) * np.linspace(1, 3, p) + 0.3
    mine, original = (module.GraphicalLasso(**{"alpha": 0.2, **TIGHT, **options}).fit(rows)
                      for module in (ours, theirs))
    assert vars(mine).keys() == vars(original).keys()
    for name in ("location_", "covariance_", "precision_"):
        np.testing.assert_allclose(getattr(mine, name), getattr(original, name), atol=1e-6)
    np.testing.assert_allclose(mine.costs_[-1], original.costs_[-1], atol=1e-6)
    np.testing.assert_allclose(mine.mahalanobis(rows), original.mahalanobis(rows), rtol=1e-6)


@pytest.mark.parametrize("options", [
    {}, {"alphas": [0.01, 0.3, 0.1]}, {"alphas": 2, "n_refinements": 3, "assume_centered": True},
    {"cv": selection.TimeSeriesSplit(3), "n_jobs": 2},
    {"cv": selection.ShuffleSplit(3, test_size=0.3, train_size=0.5, random_state=0)},
    {"cv": [(np.arange(200) % 3 > 0, np.arange(200) % 3 == 0)]}])
@pytest.mark.parametrize("independent", [False, True])
def test_cross_validation_has_their_grid_scores_and_choice(rows, options, independent):
    rows = (np.random.default_rng(2).normal(size=(200, 8)) if independent else rows) + 0.1
    mine = ours.GraphicalLassoCV(**TIGHT, **options).fit(rows)

    # They stop on the dual gap alone, which can be 1e-9 where the estimate is still 1e-5 off.
    # So they get a tol that they seldom reach.
    original = theirs.GraphicalLassoCV(tol=1e-13, enet_tol=1e-12, max_iter=200, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        original.set_params(n_jobs=None).fit(rows)
    public = [{name for name in dir(model) if name[0] != "_"} for model in (mine, original)]
    assert public[0] == public[1]
    assert list(mine.cv_results_) == list(original.cv_results_)
    for key, values in original.cv_results_.items():
        np.testing.assert_allclose(mine.cv_results_[key], values, atol=1e-6, err_msg=key)
    assert mine.alpha_ == pytest.approx(original.alpha_)
    np.testing.assert_allclose(mine.precision_, original.precision_, atol=1e-6)


def test_tol_bounds_the_gap_and_max_iter_the_work():
    rows = chain_rows(40, 80) * 5
    covariance = theirs.empirical_covariance(rows)
    precision = ours.GraphicalLasso(0.5).fit(rows).precision_
    penalty = 0.5 * (np.abs(precision).sum() - np.trace(precision))
    assert abs((covariance * precision).sum() + penalty - 80) <= 1e-4

    with pytest.warns(ConvergenceWarning, match="after 3 iterations"):
        early = ours.GraphicalLasso(3, max_iter=3).fit(rows)
    assert early.n_iter_ == 3 and np.linalg.eigvalsh(early.precision_)[0] > 0


def test_correlations_in_single_precision_need_be_symmetric_only_to_its_rounding():
    rows = chain_rows(200, 30)
    rounded = np.corrcoef(rows.T, dtype=np.float32)
    assert (rounded != rounded.T).any()
    expected = theirs.graphical_lasso(np.corrcoef(rows.T), 0.2, **TIGHT)[1]
    np.testing.assert_allclose(ours.graphical_lasso(rounded, 0.2)[1], expected, atol=1e-5)
    fit = eagl.fit(rounded, n=200, method="glasso", gamma=0.2, penalize_diagonal=False, tol=1e-9)
    np.testing.assert_allclose(fit.precision, expected, atol=1e-5)

    rounded[0, 1] += 1e-4
    with pytest.raises(ValueError, match="symmetric"):
        ours.graphical_lasso(rounded, 0.2)


def test_scores_that_were_put_off_are_those_of_the_rows_as_they_were_fitted():
    rows = np.random.default_rng(3).normal(size=(40, 30))
    model = ours.GraphicalLassoCV(**TIGHT).fit(rows)
    assert model._to_score is not None
    given, rows[:] = rows.copy(), 0
    saved = pickle.dumps(model)
    assert given.tobytes() not in saved
    found = pickle.loads(saved).cv_results_
    eager = ours.GraphicalLassoCV(alphas=found["alphas"][:-1], **TIGHT).fit(given)
    np.testing.assert_allclose(found["mean_test_score"], eager.cv_results_["mean_test_score"],
                               rtol=1e-6)
    assert model.alpha_ == eager.alpha_


def test_a_column_that_is_constant_in_a_split_costs_no_score(rows):
    rows[40:, 0] = 0
    scores = ours.GraphicalLassoCV().fit(rows).cv_results_["mean_test_score"]
    assert np.isfinite(scores).all()


def test_problems_without_a_solution_are_errors(frame):
    with pytest.raises(ValueError, match="'c' has the variance 0"):
        ours.GraphicalLasso().fit(frame.assign(c=0.1))
    with pytest.raises(np.linalg.LinAlgError):
        ours.GraphicalLasso(0).fit(frame[:5])
    with pytest.raises(FloatingPointError):
        ours.graphical_lasso(np.array([[1.0, 2], [2, 1]]), 0.1)
    with pytest.raises(ValueError, match="square"):
        ours.GraphicalLasso(covariance="precomputed").fit(frame)
    with pytest.raises(ValueError, match="needs at least 2 and 1"):
        ours.GraphicalLassoCV(cv=[([0], [1])]).fit(frame)
    with pytest.raises(ValueError, match="'c' is not a variable"), pytest.warns(eagl.FitWarning):
        ours.EAGL().fit(frame.assign(c=0.1))
    with pytest.raises(TypeError, match="gama"):
        ours.EAGL(gama=1)


def test_eagl_is_the_packages_fit(frame):
    model = ours.EAGL(method="eagl-plus", seed=5).fit(frame)
    np.testing.assert_array_equal(model.precision_,
                                  eagl.fit(frame, method="eagl-plus", seed=5).precision)
    np.testing.assert_allclose(model.covariance_ @ model.precision_, np.eye(8), atol=1e-12)
    assert model.result_.names == list(frame) and repr(model) == "EAGL(method='eagl-plus', seed=5)"


def test_sparsify_has_another_name():
    rows = chain_rows(200, 30)
    assert (ours.EAGL(method="gridge", gamma=0.5).fit(rows).precision_ == 0).any()
    assert ours.EAGL(method="gridge", gamma=0.5, sparsify_estimate=False).fit(rows).precision_.all()


def test_a_grid_search_over_a_pipeline_scores_as_with_theirs(rows):
    def search(model, name):
        pipeline = make_pipeline(StandardScaler(), model)
        grid = {f"{pipeline.steps[-1][0]}__{name}": [0.003, 0.03, 0.3]}
        return selection.GridSearchCV(pipeline, grid).fit(rows).cv_results_["mean_test_score"]

    expected = search(theirs.GraphicalLasso(**TIGHT), "alpha")
    np.testing.assert_allclose(search(ours.GraphicalLasso(), "alpha"), expected, atol=1e-6)
    glasso = ours.EAGL(method="glasso", penalize_diagonal=False, tol=1e-9)
    np.testing.assert_allclose(search(glasso, "gamma"), expected, atol=1e-6)


@pytest.mark.parametrize("kind", ["partial correlation", "tangent"])
def test_nilearn_takes_each_as_its_estimator(kind):
    from nilearn.connectome import ConnectivityMeasure

    def connect(model):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            return ConnectivityMeasure(model, kind=kind).fit_transform(
                [chain_rows(120, 6, seed) for seed in range(3)])

    np.testing.assert_allclose(connect(ours.GraphicalLassoCV()),
                               connect(theirs.GraphicalLassoCV(**TIGHT)), atol=1e-5)
    expected = connect(theirs.GraphicalLasso(0.1, **TIGHT))
    for model in (ours.GraphicalLasso(0.1), ours.EAGL(
            method="glasso", gamma=0.1, penalize_diagonal=False, scale="none", tol=1e-9)):
        np.testing.assert_allclose(connect(model), expected, atol=1e-5)
