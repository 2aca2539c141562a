"""The links of the manual lead somewhere, and its advice for scikit-learn holds."""
import re

import numpy as np
import pandas as pd
import pytest

from conftest import PAGES, ROOT, run_eagl


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r"\]\(([^):]+)\)", re.sub(r"`[^`]*`", "", page.read_text())):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_options_that_match_scikit_learn_give_its_matrix(tmp_path):
    covariance = pytest.importorskip("sklearn.covariance")
    data = ROOT / "tests" / "inputs" / "clean.csv"
    run_eagl("fit", data, "--out", tmp_path, "--method", "glasso", "--gamma", 0.1,
             "--scale", "none", "--no-penalize-diagonal", "--tol", 1e-9)

    theirs = covariance.GraphicalLasso(alpha=0.1, tol=1e-10, enet_tol=1e-12).fit(pd.read_csv(data))
    ours = pd.read_csv(tmp_path / "precision.csv", index_col=0)
    np.testing.assert_allclose(ours, theirs.precision_, atol=1e-6)
