"""Every example in the README and the manual runs as written.

Each page runs in a new folder that holds only a copy of examples/. Its `sh` blocks run in order, in
one shell. Then its `python` blocks run as one script, and its `r` blocks as another. Every line of
a `text` block must be in what they print; " ..." in such a line stands for the rest of it.

A comment on the line above a block changes what is done with it:

    <!-- file: study.toml -->      it is saved under that name, for the blocks after it
    <!-- quoted from: PATH -->     it must be part of that file of the project
    <!-- tested by: PATH -->       it needs a cluster, an installation or hours; that file tests it
    <!-- run by hand -->           it builds or measures eagl in a way that no test can afford
    <!-- form -->                  it is a formula or a pattern, and no example
"""
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import textwrap
from collections import namedtuple

import pytest

from cluster import EXAMPLE_VARIABLES, has_mpi
from conftest import BUILD, PAGES, ROOT, package_python
from r_package import run_r

Block = namedtuple("Block", "mark name language code")
BLOCK = re.compile(r"^(?: *<!-- ([a-z ]+?)(?:: (\S+))? -->\n)? *```(\w*)\n(.*?)^ *```$",
                   re.DOTALL | re.MULTILINE)
RUN_LANGUAGES = ("sh", "python", "r")
ENVIRONMENT = EXAMPLE_VARIABLES | {"PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "Agg"}


def blocks_of(page):
    return [Block(mark, name, language, textwrap.dedent(code))
            for mark, name, language, code in BLOCK.findall(page.read_text())]


def code_in(blocks, language):
    return [block.code for block in blocks if block.language == language and not block.mark]


def printed_by(command, folder):
    done = subprocess.run(command, cwd=folder, env=os.environ | ENVIRONMENT, text=True, timeout=600,
                          stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def run_shell(blocks, folder):
    steps = [f"cat >{block.name} <<'END OF FILE'\n{block.code}END OF FILE\n"
             if block.mark == "file" else "".join(code_in([block], "sh")) for block in blocks]
    script = "".join(steps)
    if "mpirun" in script and not has_mpi():
        pytest.skip("this build has no MPI")
    return printed_by(["bash", "-euc", script], folder)


def run_python(codes, folder):
    if not codes:
        return ""
    python = package_python()

    # anndata is in the system's Python, and not in the environment of the package's tests.
    annotated = [code for code in codes if "import anndata" in code]
    if annotated and not importlib.util.find_spec("anndata"):
        pytest.skip("anndata is not installed")
    others = "".join(code for code in codes if code not in annotated)
    return "".join([printed_by([python, "-c", others], folder),
                    *(printed_by([sys.executable, "-c", code], folder) for code in annotated)])


def run_r_blocks(codes, folder):
    # Debian has neither package, so their example runs only where somebody has installed them.
    optional = "if (require(bootnet) && require(NetworkComparisonTest)) {{\n{}}}\n"
    script = "".join(optional.format(code) if "bootnet::" in code else code for code in codes)
    return run_r(script, folder) if script else ""


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    blocks = blocks_of(page)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    printed = run_shell(blocks, tmp_path)
    printed += run_python(code_in(blocks, "python"), tmp_path)
    printed += run_r_blocks(code_in(blocks, "r"), tmp_path)

    for line in "".join(code_in(blocks, "text")).splitlines():
        assert line == "..." or line.partition(" ...")[0] in printed, f"{line}\n\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_no_example_goes_unchecked(page):
    blocks = blocks_of(page)
    assert 2 * len(blocks) == len(re.findall(r"^ *```", page.read_text(), re.MULTILINE))
    for index, block in enumerate(blocks):
        if block.mark == "file":
            assert any(block.name in other.code for other in blocks[index + 1:]), block
        elif block.mark == "quoted from":
            source = " ".join((ROOT / block.name).read_text().split())
            assert " ".join(block.code.split()) in source, block
        elif block.mark == "tested by":
            assert (ROOT / block.name).is_file(), block
        elif block.mark == "run by hand":
            assert page.name in ("installing.md", "performance.md"), block
        elif block.mark:
            assert block.mark == "form" and block.language in ("", "text"), block
        else:
            assert block.language in (*RUN_LANGUAGES, "text"), block
