"""In CI, a test that lacks what it needs fails."""
import os
import subprocess
import sys

import pytest

from conftest import ROOT

SKIPS = {
    "a mark": "@pytest.mark.skipif(True, reason='no R')\ndef test_it():\n    pass",
    "a fixture": "@pytest.fixture\ndef slurm():\n    pytest.skip('Slurm cannot start')\n"
                 "def test_it(slurm):\n    pass",
    "an import": "def test_it():\n    pytest.importorskip('no_such_oracle')",
    "a module": "pytest.importorskip('no_such_oracle')",
}


def passes(folder, code, **variables):
    (folder / "test_one.py").write_text(f"import pytest\n{code}\n")
    (folder / "test_two.py").write_text("def test_it():\n    pass\n")
    environment = {name: value for name, value in os.environ.items() if name != "EAGL_NO_SKIPS"}
    command = [sys.executable, "-m", "pytest", "-p", "tests.no_skips", "-p", "no:cacheprovider"]
    return subprocess.run([*command, folder], cwd=ROOT, env=environment | variables,
                          capture_output=True).returncode == 0


@pytest.mark.parametrize("code", SKIPS.values(), ids=SKIPS)
def test_a_skip_fails_only_where_skips_are_forbidden(tmp_path, code):
    assert passes(tmp_path, code)
    assert not passes(tmp_path, code, EAGL_NO_SKIPS="1")


def test_the_papers_data_may_be_absent(tmp_path):
    assert passes(tmp_path, "def test_it():\n    pytest.skip('EAGL_DATA_DIR is not set')",
                  EAGL_NO_SKIPS="1")
