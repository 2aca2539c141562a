"""Studies with users' functions, for the tests of several files."""
import shutil
import sys
import textwrap

import numpy as np
import pytest

from cluster import succeeds
from conftest import ROOT
from results_file import read_table

FUNCTIONS = ROOT / "tests" / "e2e" / "functions"
PYTHON = ["--set", f"python={sys.executable}"]

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="there is no R")
LANGUAGES = ["python", pytest.param("r", marks=needs_r)]


def write_study(folder, language, code, keys="", top="", rest=""):
    """The method `mine`, which is `estimate` of this code, beside Ledoit-Wolf on a band."""
    file = "mine.R" if language == "r" else "mine.py"
    header = "" if language == "r" else "import numpy as np\n"
    (folder / file).write_text(header + textwrap.dedent(code) + "\n")
    (folder / "study.toml").write_text(f"""python = "{sys.executable}"
replications = 3
n = 20
p = 5
{top}
[[model]]
type = "band"

[[method]]
type = "ledoit-wolf"

[[method]]
name = "mine"
type = "{language}"
file = "{file}"
function = "estimate"
{keys}
{rest}
""")
    return folder / "study.toml"


def peers_study(folder):
    pytest.importorskip("sklearn")
    if not succeeds("Rscript", "-e", "library(glasso)"):
        pytest.skip("there is no R with glasso")
    return shutil.copytree(FUNCTIONS, folder / "peers") / "peers.toml"


def assert_peers_agree(out):
    results = read_table(out, "results").set_index(["method", "model", "selector", "replication"])
    results = results.sort_index()
    for peer in ["r", "sklearn"]:
        theirs, ours = results.loc[peer], results.loc["like-" + peer]
        assert len(theirs) == 16 and theirs.gamma.nunique() > 2
        assert list(theirs.gamma) == list(ours.gamma)
        np.testing.assert_allclose(theirs.kll, ours.kll, rtol=1e-3)
        assert theirs.kkt.isna().all()
