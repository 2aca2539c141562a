"""The Tab key in real interactive shells, with the printed scripts and with the installed ones."""
import os
import pty
import re
import select
import shutil
import subprocess

import pytest

from conftest import BUILD, EAGL, run_eagl

BASH_COMPLETION = "/usr/share/bash-completion/bash_completion"
SHELLS = {"bash": ["bash", "--norc", "--noprofile", "-i"], "zsh": ["zsh", "-f", "-i"]}
COMPINIT = "bindkey -e; autoload -U compinit; compinit -u -D"
LONGEST_WAIT = 60  # seconds


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    path = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", path], check=True, capture_output=True)
    return path


def setup_line(name, way, request):
    if way == "printed":
        (example,) = re.findall(f"eval .*{name}.*", run_eagl("completion", "--help").stdout)
        return example if name == "bash" else f"{COMPINIT}; {example}"
    share = request.getfixturevalue("prefix") / "share"
    if name == "zsh":
        return f"fpath+=({share}/zsh/site-functions); {COMPINIT}"
    if not os.path.exists(BASH_COMPLETION):
        pytest.skip("bash-completion is not installed")
    return f"XDG_DATA_DIRS={share}; . {BASH_COMPLETION}"


@pytest.fixture(scope="module", params=["bash printed", "bash installed", "zsh printed",
                                        "zsh installed"])
def complete(request, tmp_path_factory):
    """Types a line and a Tab, and returns the words that the shell then has, joined by spaces."""
    name, way = request.param.split()
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    setup = setup_line(name, way, request)
    folder = tmp_path_factory.mktemp("home")
    (folder / "results").mkdir()
    for file in ["results.txt", "survey.csv", "my data.csv", "prices.toml"]:
        (folder / file).touch()

    terminal, screen = pty.openpty()
    shell = subprocess.Popen(
        SHELLS[name], stdin=screen, stdout=screen, stderr=screen, cwd=folder,
        start_new_session=True,
        env={"PATH": f"{EAGL.parent}{os.pathsep}{os.environ['PATH']}", "HOME": str(folder),
             "TERM": "xterm", "PS1": "ready> "})

    def enter(keys, awaited):
        os.write(terminal, keys.encode())
        shown = ""
        while not (found := re.search(awaited + ".*ready> ", shown, re.DOTALL)):
            assert select.select([terminal], [], [], LONGEST_WAIT)[0], shown
            shown += os.read(terminal, 4096).decode(errors="replace")
        return found

    def completed(line):
        # Control-A goes to the start of the line, so that `show` gets the words.
        return enter(f"{line}\t\x01show \n", r"<<(.*?)>>")[1].rstrip("/")

    try:
        enter("", "")
        enter(f"""{setup}; show() {{ echo '<'"<$*>"'>'; }}; show set\n""", "<<set>>")
        yield completed
    finally:
        shell.kill()
        shell.wait()
        os.close(terminal)
        os.close(screen)


@pytest.mark.parametrize("typed, added", [
    ("eagl exp", "ort"),
    ("eagl subm", "it"),
    ("eagl --ver", "sion"),
    ("eagl fit survey.csv --overw", "rite"),
    ("eagl fit survey.csv --help-", "all"),
    ("eagl fit survey.csv --method led", "oit-wolf"),
    ("eagl fit survey.csv --missing=pa", "irwise"),
    ("eagl fit --overwrite --folds 3 --select=bic sur", "vey.csv"),
    ("eagl fit my", " data.csv"),
    ("eagl fit survey.csv --weights sur", "vey.csv"),
    ("eagl fit survey.csv --out res", "ults"),  # the folder, and not results.txt
    ("eagl fit survey.csv --out sur", ""),
    ("eagl fit survey.csv --folds sur", ""),
    ("eagl run --set n=50 qui", "ck"),
    ("eagl run pri", "ces.toml"),
    ("eagl run pr", ""),  # both prostate and prices.toml
    ("eagl table results --selectors cv,eb", "ic"),
    ("eagl compare results published_sim", "ulation"),
    ("eagl submit --time 4:00 qui", "ck"),
    ("eagl submit fit survey.csv --correlation poly", "choric"),
    ("eagl completion z", "sh")])
def test_tab_completes(complete, typed, added):
    assert complete(typed) == typed + added


def test_the_manual_page_is_installed_where_man_looks(prefix):
    if not shutil.which("man"):
        pytest.skip("man is not installed")
    found = subprocess.run(["man", "--manpath", prefix / "share/man", "--where", "eagl"],
                           capture_output=True, text=True)
    assert found.stdout.strip() == str(prefix / "share/man/man1/eagl.1")
