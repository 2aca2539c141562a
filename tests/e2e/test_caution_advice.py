"""Each caution's advice, followed as it is printed, on a chain into which its fault was put."""
import re

import numpy as np
import pandas as pd
import pytest
from fits import Fit, chain_edges, chain_rows, named

P = 8


def advice(fit, code):
    """The options with values that a caution names, in order."""
    return [option.rstrip(".,;") for option in re.findall(
        r"--[a-z-]+[ =](?!(?:and|or|with)\b)[^ ]+", fit.cautions[code])]


def distance(fit, p=P, strength=0.4):
    """From the chain, over the pairs of its first p variables."""
    names = [f"x{j + 1}" for j in range(p)]
    edges = {pair: value for pair, value in fit.edges.items() if set(pair) <= set(names)}
    errors = [edges.get(pair, 0) - strength * (pair in chain_edges(p))
              for pair in set(edges) | chain_edges(p)]
    return np.linalg.norm(errors)


def significant(fit):
    tests = fit.csv("tests").query("q <= 0.05")
    return set(zip(tests["from"], tests["to"]))


def assert_helped(before, after, p=P, strength=0.4):
    assert distance(after, p, strength) < 0.8 * distance(before, p, strength)
    assert after.csv("tests").q.notna().all()
    assert len(chain_edges(p) - significant(after)) <= 1
    # At q = 0.05, clean rows give more than two false edges in about 1% of samples.
    assert len(significant(after) - chain_edges(p)) <= 2


def follow(tmp_path, data, code, options="", choice=slice(None), p=P):
    """Fits, adds the chosen options of the caution, and checks that they help and end it."""
    before = Fit(tmp_path, data, options)
    after = Fit(tmp_path, data, " ".join([options, *advice(before, code)[choice]]))
    assert_helped(before, after, p)
    assert code not in after.cautions
    return after


def noise(n, seed, p=P):
    return np.random.default_rng(seed).normal(size=(n, p))


def cells(data, share, seed):
    """Cells of the same rows, as when a sample or a device fails."""
    generator = np.random.default_rng(seed)
    return (generator.random((len(data), 1)) < share) & (generator.random(data.shape) < 0.6)


def test_a_total_is_left_out(tmp_path):
    data = chain_rows(400, P, 1)
    follow(tmp_path, data.assign(total=data.sum(axis=1)), "collinear")


@pytest.mark.parametrize("subjects, given", [(40, ""), (40, "--fold-by id"), (5, "")])
def test_repeated_measures_are_fitted_within_their_subjects(tmp_path, subjects, given):
    who = np.repeat(np.arange(subjects), 600 // subjects)
    levels = 2 * chain_rows(subjects, P, 2, strength=-0.45).to_numpy()
    data = (chain_rows(600, P, 3) + levels[who]).assign(id=who + 1)
    follow(tmp_path, data, "dependent-rows", given)


def test_numbered_batches_become_a_factor(tmp_path):
    batch = np.random.default_rng(4).integers(12, size=400)
    data = (chain_rows(400, P, 5) + 2 * noise(12, 6)[batch]).assign(batch=batch)
    follow(tmp_path, data, "dependent-rows", "--adjust batch")


def test_prices_are_fitted_by_their_changes(tmp_path):
    prices = 100 * np.exp(0.01 * chain_rows(400, P, 7).cumsum())
    before = Fit(tmp_path, prices)
    _, *transforms = advice(before, "dependent-rows")
    assert len(transforms) == 2
    for transform in transforms:
        after = Fit(tmp_path, prices, transform)
        assert_helped(before, after)
        assert not after.cautions


def test_a_smooth_series_is_given_blocks(tmp_path):
    # Twenty unrelated variables stand beside the chain.
    shocks = np.column_stack([chain_rows(403, P, 8), noise(403, 9, 20)])
    data = named(shocks).rolling(4).mean().dropna()
    before = Fit(tmp_path, data, "--fold-by random")
    after = Fit(tmp_path, data, advice(before, "dependent-rows")[0])
    assert len(set(after.edges) - chain_edges(P)) < 0.5 * len(set(before.edges) - chain_edges(P))
    assert len(significant(after) ^ chain_edges(P)) <= 2
    assert Fit(tmp_path, data).edges == after.edges


def test_weekly_means_are_regressed_out(tmp_path):
    data = chain_rows(420, P, 10) + 1.5 * np.tile(noise(7, 11), (60, 1))
    before = Fit(tmp_path, data)
    period = int(re.search(r"cycles from 1 to (\d+), .* --adjust and --factor",
                           before.cautions["dependent-rows"])[1])
    after = Fit(tmp_path, data.assign(place=np.arange(420) % period + 1),
                "--adjust place --factor place")
    assert_helped(before, after)
    assert not after.cautions
    assert len(significant(before) - chain_edges(P)) <= 1


def test_copied_rows_are_removed(tmp_path):
    data = chain_rows(200, P, 12)
    copied = pd.concat([data] + 30 * [data[:8]], ignore_index=True)
    before = Fit(tmp_path, copied)
    assert "remove them" in before.cautions["duplicate-rows"]
    assert_helped(before, Fit(tmp_path, copied.drop_duplicates()))


def test_stacked_imputations_give_way_to_the_rows_with_their_gaps(tmp_path):
    original = chain_rows(300, P, 13).mask(np.random.default_rng(14).random((300, P)) < 0.2)
    stacked = pd.concat([original.fillna(named(1.3 * noise(300, 15 + k))) for k in range(5)])
    before = Fit(tmp_path, stacked)
    assert len(significant(before) - chain_edges(P)) <= 3
    assert_helped(before, Fit(tmp_path, original, *advice(before, "duplicate-rows")))


def test_wild_cells_are_tamed_by_ranks(tmp_path):
    data = chain_rows(400, P, 20)
    data.iloc[5, [0, 4]] = data.iloc[90, [2, 7]] = 60
    follow(tmp_path, data, "extreme-values")


def test_wild_cells_among_gaps_get_advice_that_works_with_em(tmp_path):
    data = chain_rows(400, P, 20)
    data = data.mask(cells(data, 0.2, 34))
    data.iloc[5, [0, 4]] = data.iloc[90, [2, 7]] = 60
    follow(tmp_path, data, "extreme-values", "--missing em")


def test_ranks_of_a_wide_table_need_no_repair(tmp_path):
    data = chain_rows(50, 60, 33, strength=0.48)
    data.iloc[5, ::4] = data.iloc[9, 2::4] = 200
    before = Fit(tmp_path, data, "--gamma 0.3")
    after = Fit(tmp_path, data, " ".join(["--gamma 0.3", *advice(before, "extreme-values")]))
    assert distance(after, 60, 0.48) < 0.8 * distance(before, 60, 0.48)
    assert not after.cautions and after.csv("tests").q.notna().all()


@pytest.mark.parametrize("code", [99, -200])
def test_a_code_is_declared_and_its_rows_are_kept(tmp_path, code):
    data = chain_rows(400, P, 21)
    after = follow(tmp_path, data.mask(cells(data, 0.6, 22), code), "missing-code")
    assert after.table("results").n[0] > 390


def test_zeros_for_undetected_amounts_are_declared(tmp_path):
    amounts = np.exp(17 + chain_rows(400, P, 23) / 2).round()
    follow(tmp_path, amounts.mask(cells(amounts, 0.3, 24), 0), "missing-code", "--transform log",
           choice=slice(2))


def test_a_column_that_hardly_meets_the_others_is_left_out(tmp_path):
    data = chain_rows(400, P + 1, 25)
    data.iloc[4:, P] = np.nan
    follow(tmp_path, data, "few-pairs", "--missing pairwise")


def test_pairwise_correlations_that_fit_no_data_give_way_to_em(tmp_path):
    data = chain_rows(400, P, 26, strength=0.52)
    data = data.mask(np.random.default_rng(27).random(data.shape) < 0.5)
    before = Fit(tmp_path, data, "--missing pairwise")
    after = Fit(tmp_path, data, *advice(before, "repaired"))
    assert_helped(before, after, strength=0.52)
    assert not after.cautions


@pytest.mark.parametrize("correlation, n", [("polychoric", 70), ("kendall", 45)])
def test_correlations_of_few_rows_give_way_to_ones_that_need_no_repair(tmp_path, correlation, n):
    # The weights are about as far from the truth either way, so this counts the pairs that the
    # tests get wrong. The gain is too small for one sample to show it reliably.
    mistakes = np.zeros(2)
    for seed in range(27, 31):
        data = chain_rows(n, 25, seed, strength=0.45)
        data = (data > 0).astype(int) + (data > 1) if correlation == "polychoric" else data
        before = Fit(tmp_path, data, "--gamma 0.3 --correlation " + correlation)
        after = Fit(tmp_path, data, " ".join(["--gamma 0.3", *advice(before, "repaired")]))
        assert not after.cautions
        mistakes += [len(significant(fit) ^ chain_edges(25)) for fit in (before, after)]
    assert mistakes[1] < mistakes[0]


def test_counts_are_fitted_by_their_logarithms(tmp_path):
    counts = named(np.random.default_rng(28).poisson(np.exp(4 + 1.3 * chain_rows(400, P, 29))))
    follow(tmp_path, counts, "counts", choice=slice(1, 2))
    follow(tmp_path, counts.assign(age=noise(400, 30, 1)), "counts")


def skewed_items(n, seed):
    latent = chain_rows(n, P, seed)
    cuts = np.resize([0.9, -0.9], P)
    return (latent > cuts).astype(int) + (latent > 1.8 * cuts)


def test_coarse_items_get_polychoric_correlations(tmp_path):
    follow(tmp_path, skewed_items(1500, 31), "ordinal")


def test_rare_items_are_left_out_before_polychoric_correlations_are_advised(tmp_path):
    rare = {f"rare{k}": np.random.default_rng(k).permutation(600) < 3 for k in range(4)}
    data = skewed_items(600, 32).assign(**rare).astype(int)
    assert "ordinal" not in Fit(tmp_path, data).cautions
    before = Fit(tmp_path, data, "--correlation polychoric")
    pearson, ignore = advice(before, "rare-categories")
    after = Fit(tmp_path, data, "--correlation polychoric " + ignore)
    assert not after.cautions
    for fit in (after, Fit(tmp_path, data, pearson)):
        assert distance(fit, P) < distance(before, P) and fit.csv("tests").q.notna().any()
