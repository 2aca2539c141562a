"""Tables of several groups and of series, and what a fit of them wrote."""
import numpy as np
import pandas as pd
import pytest
from browser import CHROMIUM, Browser
from fits import chain_rows, named

# The problem as the oracle states it, solved far beyond the tests' tolerances.
PLAIN = "--method glasso --scale none --no-penalize-diagonal --tol 1e-9"


def stacked(groups, names="abcdefgh"):
    return pd.concat([rows.assign(g=name) for rows, name in zip(groups, names)], ignore_index=True)


def three_groups(p=5):
    """The first and the last have one chain, and the second a much weaker one."""
    return [chain_rows(n, p, seed, strength)
            for seed, (n, strength) in enumerate([(250, 0.45), (300, 0.05), (200, 0.45)])]


def ring(p):
    """Each variable affects itself and the next. A row of the matrix is an equation."""
    return 0.4 * np.eye(p) + 0.35 * np.roll(np.eye(p), 1, axis=0)


def ring_arrows(p):
    return {(f"x{j + 1}", f"x{(j + 1) % p + 1}") for j in range(p)}


def series(n, coefficients, seed, strength=0.3):
    """An autoregression, whose noise has the network of chain_rows."""
    p, q = coefficients.shape
    rows = chain_rows(n + 50, p, seed, strength).to_numpy()
    for t in range(q // p, len(rows)):
        rows[t] += coefficients @ rows[t - q // p:t][::-1].ravel()
    return named(rows[50:])


def diary(subjects=20, length=30, p=4, strength=0.3):
    """Six prompts a day. The subjects' levels have a chain of the opposite sign."""
    levels = 3 * chain_rows(subjects, p, 1000, -0.45)
    return pd.concat([(series(length, ring(p), s, strength) + levels.loc[s])
                      .assign(id=s + 1, day=np.arange(length) // 6, beep=np.arange(length) % 6)
                      for s in range(subjects)], ignore_index=True)


def with_gaps(data, share=0.08):
    values = data.filter(regex=r"^x\d")
    lost = np.random.default_rng(5).random(values.shape) < share
    return data.assign(**values.mask(lost))


def precisions(fit):
    return np.array([fit.csv(f"network-{k}/precision", index_col=0)
                     for k in fit.csv("networks").network])


def pairs_of(table):
    return set(zip(table["from"], table["to"]))


def significant(table, level=0.05):
    return pairs_of(table[table.q <= level])


def benjamini_hochberg(p):
    p = np.asarray(p)
    order = np.argsort(-p)
    q = np.empty_like(p)
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q


def csv_files(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*.csv")}


@pytest.fixture(scope="module", name="browser")
def browser_fixture(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


def text_of_page(browser, page):
    """Also checks that it opens offline, without errors, and fits a phone."""
    browser.open(page, width=400)
    assert browser.evaluate("document.documentElement.scrollWidth") <= 400
    assert browser.problems == [] and browser.requests == [page.resolve().as_uri()]
    return browser.evaluate("document.body.textContent")
