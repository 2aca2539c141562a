"""A simulation's preparation, selectors and metrics, against a script on the same rows."""
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics
from sklearn.covariance import graphical_lasso

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, saved_paths, started,
                     wait_for)
from conftest import run_eagl
from results_file import read_table, stored_matrix
from simulations import function, gaussian_loss, pairs, partial_correlations, sample, study_file

MODEL = '[[model]]\ntype = "erdos-renyi"\nprobability = 0.3\nmargin = 0.4\n'
GRID = [0.4, 0.3, 0.2, 0.14, 0.1, 0.07, 0.04, 0.02]
GLASSO = f'[[method]]\ntype = "glasso"\npenalize_diagonal = false\ntol = 1e-9\ngrid = {GRID}\n'


def run(folder, text, *flags, **code):
    study = study_file(folder, text, **code)
    printed = run_eagl("run", study, "--out", folder / "out", *flags).stdout
    return study, read_table(folder / "out", "results"), printed


def covariance(rows):
    return np.cov(rows.T, bias=True)


def peer_path(s):
    return [graphical_lasso(s, gamma, tol=1e-10, enet_tol=1e-12, max_iter=999)[1] for gamma in GRID]


def test_each_further_metric_equals_its_definition(tmp_path):
    study, results, _ = run(tmp_path, """replications = 2\nn = 80\np = 9
        metrics = ["specificity", "fdp", "f1", "edge_mcc", "weight_correlation",
                   "strength_correlation", "max_error", "coverage", "kll"]\n""" + MODEL + GLASSO)
    _, omega = sample(study, replication=2)
    found = stored_matrix(tmp_path / "out", "estimates", replication=2)
    real, chosen = pairs(omega) != 0, pairs(found) != 0
    ours, true = partial_correlations(found), partial_correlations(omega)
    assert 0 < (chosen & ~real).sum() < (~real).sum()
    expected = dict(
        specificity=metrics.recall_score(~real, ~chosen), f1=metrics.f1_score(real, chosen),
        fdp=1 - metrics.precision_score(real, chosen), max_error=abs(found - omega).max(),
        edge_mcc=metrics.matthews_corrcoef(real, chosen), coverage=np.nan,
        weight_correlation=stats.pearsonr(pairs(ours), pairs(true))[0],
        strength_correlation=stats.pearsonr(abs(ours).sum(0), abs(true).sum(0))[0])
    np.testing.assert_allclose(results.iloc[1][list(expected)].astype(float), [*expected.values()])


@pytest.mark.parametrize("scale", ["none", "standardize"])
def test_aic_and_the_oracle_select_as_a_script_does(tmp_path, scale):
    text = f'replications = 1\nn = 60\np = 8\nscale = "{scale}"\nselect = ["aic", "oracle"]\n'
    study, results, _ = run(tmp_path, text + MODEL + GLASSO + 'oracle_metric = ["kll", "f1"]')
    rows, omega = sample(study)
    s = covariance(rows)
    units = np.outer(rows.std(0), rows.std(0)) if scale == "standardize" else 1
    path = [estimate / units for estimate in peer_path(s / units)]
    expected = {
        ("aic", "kll"): [60 * gaussian_loss(one, s) + 2 * np.sum(pairs(one) != 0) for one in path],
        ("oracle", "kll"): [gaussian_loss(one, np.linalg.inv(omega)) for one in path],
        ("oracle", "f1"): [-metrics.f1_score(pairs(omega) != 0, pairs(one) != 0) for one in path]}

    curves = read_table(tmp_path / "out", "curves")
    for (selector, metric), criteria in expected.items():
        own = f"selector == '{selector}' and method == 'glasso[oracle_metric={metric}]'"
        assert results.query(own).gamma.item() == GRID[np.argmin(criteria)]
        np.testing.assert_allclose(np.diff(curves.query(own).criterion), np.diff(criteria),
                                   atol=1e-5)


def test_validation_is_the_loss_on_independent_rows_of_the_same_model(tmp_path):
    text = 'replications = 1\nn = 40\np = 8\nselect = "validation"\nvalidation_n = 70\n'
    study, results, _ = run(tmp_path, text + MODEL + GLASSO)
    training, validation = sample(study)[0], sample(study, "--validation")[0]
    assert len(validation) == 70 and not np.isin(training, validation).any()
    losses = [gaussian_loss(one, covariance(validation)) for one in peer_path(covariance(training))]
    np.testing.assert_allclose(read_table(tmp_path / "out", "curves").criterion, losses, rtol=1e-6)
    assert results.gamma.item() == GRID[np.argmin(losses)]


def test_a_large_validation_sample_agrees_with_the_oracle_which_no_selector_beats(tmp_path):
    _, results, _ = run(tmp_path, 'replications = 5\nn = 60\np = 8\nvalidation_n = 100000\n'
                        'select = ["oracle", "validation", "cv", "aic", "bic"]\n' + MODEL
                        + '[[method]]\ntype = "eagl"\n')
    losses = results.pivot(index="replication", columns="selector", values="kll")
    assert (losses.oracle == losses.min(axis=1)).all() and (losses.oracle < losses.cv).any()
    np.testing.assert_allclose(losses.validation, losses.oracle, rtol=0.01)


@pytest.mark.parametrize("model, keys, flags", [
    ("categories = 9\nskew = 1\nmissing_rate = 0.1", 'correlation = "polychoric"',
     ["--correlation", "polychoric", "--ordinal", "*", "--missing", "pairwise"]),
    ("missing_rate = 0.1", 'missing = "em"', ["--missing", "em"]),
    ("missing_rate = 0.05", 'missing = "drop"', []),
    ("skew = 2", 'transform = "nonparanormal"', ["--transform", "nonparanormal"]),
    ("rows_per_subject = 5", 'subject = "subject"', ["--subject", "who"])])
def test_a_method_prepares_its_rows_as_a_fit_does(tmp_path, model, keys, flags):
    method = f'[[method]]\ntype = "glasso"\nscale = "correlation"\nselect = "ebic"\n{keys}\n'
    study, results, _ = run(tmp_path, f"replications = 1\nn = 400\np = 6\n{MODEL}{model}\n{method}")
    rows, omega = sample(study)
    table = pd.DataFrame(rows).add_prefix("v")
    (table.assign(who=np.arange(400) // 5) if "who" in flags else table).to_csv(
        tmp_path / "data.csv", index=False)
    run_eagl("fit", tmp_path / "data.csv", "--method", "glasso", "--scale", "correlation",
             "--select", "ebic", *flags, "--out", tmp_path / "fit")
    found = stored_matrix(tmp_path / "out", "estimates", replication=1)
    assert results.edges.item() > 0
    assert np.array_equal(found, stored_matrix(tmp_path / "fit", "estimates", replication=1))

    deviations = np.sqrt(np.diag(np.linalg.inv(omega)))
    unitless = omega * np.outer(deviations, deviations)
    assert results.frobenius.item() == pytest.approx(np.linalg.norm(found - unitless))


def test_the_advice_on_units_makes_the_loss_of_ordinal_items_vanish(tmp_path):
    study, results, printed = run(
        tmp_path, f"replications = 2\nn = 20000\np = 5\n{MODEL}categories = 7\n"
        '[[method]]\ntype = "glasso"\ngamma = 0.001\ncorrelation = "polychoric"\n')
    assert 'scale = "correlation" compares' in printed and results.kll.min() > 0.5
    printed = run_eagl("run", study, "--set", "method.glasso.scale=correlation", "--out",
                       tmp_path / "better").stdout
    assert "Warning" not in printed and read_table(tmp_path / "better", "results").kll.max() < 0.01


def test_a_table_names_the_method_whose_penalty_is_at_the_end_of_its_grid(tmp_path):
    """EBIC charges the same for every estimate without zeros, and so takes the closest fit."""
    text = ('replications = 5\nn = 20\np = 15\nselect = "ebic"\n' + MODEL + '[[method]]\n'
            'type = "gridge"\nsparsify = false\ngrid = [10, 3, 1, 0.1, 0.01, 0.001]\n')
    study, by_ebic, printed = run(tmp_path, text)
    assert "smallest one tried for gridge by EBIC" in " ".join(printed.split())
    printed = run_eagl("run", study, "--set", "select=cv", "--out", tmp_path / "cv").stdout
    assert "smallest" not in printed
    assert read_table(tmp_path / "cv", "results").kll.mean() < by_ebic.kll.mean() / 2


def test_methods_with_selectors_of_their_own_are_compared_in_one_table(tmp_path):
    text = ("replications = 3\nn = 50\np = 8\n" + MODEL + '[[method]]\ntype = "mcp"\n'
            '[[method]]\ntype = "glasso"\nselect = "ebic"\nebic_xi = [0, 1]\n')
    study, results, printed = run(tmp_path, text)
    assert dict(zip(results.method, results.selector)) == {
        "mcp": "cv", "glasso[ebic_xi=0]": "ebic", "glasso[ebic_xi=1]": "ebic"}
    assert printed.count("Model erdos-renyi") == 1 and "mcp by CV, glasso by EBIC" in printed

    wider = ["run", study, "--set", 'method.mcp.select=["cv", "bic"]', "--out"]
    assert "3 outcomes to compute" in run_eagl(*wider, tmp_path / "out").stderr
    run_eagl(*wider, tmp_path / "fresh")
    assert_same_bits(tmp_path / "out", bits(tmp_path / "fresh"))

    run_eagl("run", study, "--set", "select=bic", "--set", 'method=[{type="glasso"}]', "--out",
             tmp_path / "bic")
    assert list(read_table(tmp_path / "bic", "results").kll) == list(
        results.query("method == 'glasso[ebic_xi=0]'").kll)


RIDGE = """
def ridge(x, gamma, shrink):
    if shrink == 9: return None
    return np.linalg.inv((1 - shrink) * x.T @ x / len(x) + gamma * np.eye(x.shape[1]))
"""


@pytest.mark.parametrize("method, swept, tuned", [
    ('[[method]]\ntype = "gen"\n', "alpha = [0.2, 0.6, 1]", "alpha = [0.2, 0.6, 1]"),
    (function("method", "ridge", "grid = [1, 0.5, 0.2]"), "options = { shrink = [0, 0.2, 0.4] }",
     "shrink = [9, 0, 0.2, 0.4]")])
def test_tuning_selects_the_best_point_of_a_sweep(tmp_path, method, swept, tuned):
    text = ('replications = 6\nn = 30\np = 8\nselect = ["cv", "validation"]\n' + MODEL
            + f'{method}{swept}\n{method}name = "tuned"\ntune = {{ {tuned} }}\n')
    study, results, _ = run(tmp_path, text, python=RIDGE)
    curves = read_table(tmp_path / "out", "curves").query("method != 'tuned'")
    key = ["replication", "selector"]
    best = curves.loc[curves.groupby(key).criterion.idxmin()].merge(results, on=[*key, "method"])
    found = results.query("method == 'tuned'").sort_values(key)
    assert list(found.kll) == list(best.kll) and best.method.nunique() > 1
    assert list(found.tuned_options) == [name[name.index("["):] for name in best.method]

    run_eagl("run", study, "--set", "select=cv", "--out", tmp_path / "later")
    run_eagl("run", study, "--out", tmp_path / "later")
    assert_same_bits(tmp_path / "later", bits(tmp_path / "out"))


def test_the_built_in_tests_are_scored_by_their_intervals(tmp_path):
    study, results, _ = run(tmp_path, 'replications = 12\nn = 50\np = 8\nmetrics = ["coverage"]\n'
                            + MODEL + '[[method]]\ntype = "fdr"\ntest = "exact"\n')
    worst = results.loc[results.coverage.idxmin()]
    rows, omega = sample(study, replication=worst.replication)
    z = np.arctanh(pairs(partial_correlations(np.linalg.inv(covariance(rows)))))
    covered = abs(z - np.arctanh(pairs(partial_correlations(omega)))) * np.sqrt(50 - 9) < 1.96
    assert worst.coverage == pytest.approx(covered.mean()) and worst.coverage < 1


@pytest.mark.parametrize("top, keys, words", [
    ("", "tune = { alhpa = [0.5, 1] }", 'did you mean "alpha"'),
    ("", "alpha = 0.3\ntune = { alpha = [0.5, 1] }", "also set to a fixed value"),
    ("", "tune = { gamma = [0.5, 1] }", "as grid"),
    ('select = "stars"', "tune = { alpha = [0.5, 1] }", "StARS cannot choose among"),
    ("", 'oracle_metric = "kl"', 'did you mean "kll"'),
    ('metrics = ["specifity"]', "", 'did you mean "specificity"'),
    ("target_mcse = { f1 = 0.1 }", "", 'add metrics = ["f1"]'),
    ("", 'subject = "id"', 'must be "subject"')])
def test_a_mistake_is_named(tmp_path, top, keys, words):
    study = study_file(tmp_path, f'n = 20\np = 4\n{top}\n{MODEL}[[method]]\ntype = "eagl"\n{keys}')
    assert words in run_eagl("run", study, "--dry-run", status=2).stderr


@pytest.mark.parametrize("select", ['"cv"', '["validation", "oracle", "cv"]'])
def test_a_long_batch_has_the_same_choice_and_warnings_in_a_team_and_after_a_stop(tmp_path, select):
    study, _, printed = run(
        tmp_path, f"replications = 1\nn = 40\np = 5\nselect = {select}\n" + MODEL
        + function("method", "slow", f"grid = {GRID}"), python="""
        import os, pathlib, time, warnings
        def slow(x, gamma):
            if gamma == 0.4 and len(x) < 40 and x[0, 0] > 0: warnings.warn("odd")
            if "SLOW" in os.environ: time.sleep(0.05 if gamma > 0.1 else 60)
            if gamma == 0.14 and len(x) == 40: pathlib.Path("reached").touch()
            return np.linalg.inv(x.T @ x / len(x) + gamma * np.eye(5))""")
    assert "gave a warning in a fold" in printed
    with private_network() as network:
        run_eagl("run", study, "--out", tmp_path / "team", launcher=mpirun(network, 3))
    assert_same_bits(tmp_path / "team", bits(tmp_path / "out"))

    (tmp_path / "reached").unlink(missing_ok=True)
    with started("run", study, "--out", tmp_path / "stopped", *OFTEN, launcher=["env", "SLOW=1"]):
        wait_for(lambda: saved_paths(tmp_path / "stopped") or (tmp_path / "reached").exists())
    run_eagl("run", study, "--out", tmp_path / "stopped")
    assert_same_bits(tmp_path / "stopped", bits(tmp_path / "out"))
