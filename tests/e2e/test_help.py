"""The help, the manual page and the tables of docs/commands.md, which follow from one source."""
import fcntl
import os
import pty
import re
import shutil
import struct
import subprocess
import termios

import pandas as pd
import pytest

from cluster import EXAMPLE_VARIABLES
from conftest import BUILD, EAGL, ROOT, cmake_setting, run_eagl

# Each after those whose results its examples read.
COMMANDS = ["fit", "init", "run", "sample", "table", "compare", "report", "export", "submit",
            "submit fit", "status", "merge", "completion"]
LARGE = ["fit", "run", "table", "export", "submit", "submit fit"]
TABLE = re.compile(r"^\| `eagl ([a-z ]+)` takes \|.*\n(?:\|.*\n)*", re.MULTILINE)


def help_of(command, flag="--help"):
    return run_eagl(*command.split(), flag).stdout


def flags_in(text):
    """Each flag's term, such as `--out DIR`, and its description on one line."""
    entries = re.findall(r"^  (--.*?)(?:  +|\n {8,})(.*(?:\n {8,}.*)*)", text, re.MULTILINE)
    return {term: " ".join(description.split()) for term, description in entries}


def examples_in(text):
    return re.findall(r"^  #.*\n  ([^#\s].*)", text.replace(" \\\n     ", ""), re.MULTILINE)


def test_the_help_lists_every_command_and_shows_examples_of_their_own():
    text = help_of("")
    listed = re.findall(r"^  ([a-z]+(?: fit)?)  +[A-Z]", text, re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS)
    own = [line for command in COMMANDS for line in examples_in(help_of(command))]
    assert examples_in(text) and set(examples_in(text)) <= set(own)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_large_command_has_a_short_help_and_a_small_one_shows_everything(command):
    short, full = help_of(command), help_of(command, "--help-all")
    assert f"Usage: eagl {command} " in short and examples_in(short)
    assert max(map(len, (short + full).splitlines())) <= 80
    for description in flags_in(full).values():
        assert re.fullmatch(r"[A-Z].*\.", description)
    if command in LARGE:
        assert flags_in(short).items() < flags_in(full).items() and len(flags_in(short)) <= 16
        assert f"`eagl {command} --help-all` lists all {len(flags_in(full))} flags" in short
    else:
        assert short == full


def test_the_flags_of_a_fit_show_their_types_choices_and_defaults():
    flags = flags_in(help_of("fit", "--help-all"))
    assert flags["--folds N"].endswith("Default: 5.")
    assert flags["--missing drop|pairwise|em"].endswith("Default: drop.")
    assert flags["--a NUMBER"].endswith("Default: 3.7 for scad, and 3 for mcp.")
    assert "Choices: glasso, eagl, " in flags["--method NAME"]
    assert "(0, 1] or auto" in flags["--alpha NUMBER"]
    assert flags["--no-tests"] == "Do not test the edges for significance."
    assert "Default" not in flags["--ignore COLUMN,..."] + flags["--weights FILE"]


def test_the_help_is_wrapped_to_the_terminal():
    terminal, screen = pty.openpty()
    fcntl.ioctl(screen, termios.TIOCSWINSZ, struct.pack("4H", 24, 60, 0, 0))
    subprocess.run([EAGL, "status", "--help"], stdout=screen, check=True)
    lines = os.read(terminal, 4096).decode().splitlines()
    os.close(terminal)
    os.close(screen)
    assert max(map(len, lines)) <= 60 < max(map(len, help_of("status").splitlines()))


@pytest.mark.parametrize("line, said", [
    ("", "a command is required. See `eagl --help`"),
    ("fit --out x", "DATA is required; the usage is `eagl fit DATA --out DIR [FLAGS]`"),
    ("fit a.csv b.csv", "unexpected argument 'b.csv'"),
    ("fit a.csv --out", "--out needs a value, as in `--out DIR`"),
    ("fit a.csv --out x --out y", "--out may be given only once"),
    ("submit fit a.csv --nods 2", "did you mean --nodes? See `eagl submit fit --help`"),
    ("table x --format latx", '--format has the unknown value "latx"; did you mean "latex"?'),
    ("completion fish", "Choose from bash, zsh")])
def test_a_mistake_in_the_command_line_is_named(line, said, tmp_path):
    assert said in run_eagl(*line.split(), status=2, cwd=tmp_path).stderr


def test_the_examples_of_the_help_run(tmp_path):
    """Those of `submit` stop short of Slurm, and test_completion.py runs those of `completion`."""
    answers = pd.read_csv(ROOT / "examples/questionnaire/answers.csv")
    items = answers.drop(columns=["id", "sleep_score"])
    items.to_csv(tmp_path / "survey.csv", index=False)
    items.corr().to_csv(tmp_path / "correlations.csv")
    shutil.copy(ROOT / "examples/questionnaire/scales.csv", tmp_path)
    shutil.copy(ROOT / "examples/symptoms/clinic.csv", tmp_path)

    with_mpi = cmake_setting("EAGL_WITH_MPI") == "ON"
    environment = os.environ | EXAMPLE_VARIABLES
    for command in COMMANDS[:COMMANDS.index("completion")]:
        for line in examples_in(help_of(command)):
            if with_mpi or not line.startswith(("mpirun", "eagl submit")):
                line += " --dry-run" if command.startswith("submit") else ""
                done = subprocess.run(["bash", "-c", line], cwd=tmp_path, env=environment,
                                      capture_output=True, text=True, timeout=600)
                assert done.returncode == 0, f"{line}\n{done.stderr}"
    assert (tmp_path / "kll.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(not shutil.which("man"), reason="man is not installed")
def test_the_manual_page_has_every_flag_and_example_and_no_warning():
    done = subprocess.run(["man", "--warnings=w", "--local-file", BUILD / "manual/eagl.1"],
                          env=os.environ | {"LC_ALL": "C.UTF-8", "MANWIDTH": "80"},
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    page = " ".join(done.stdout.split())
    assert run_eagl("--version").stdout.splitlines()[0] in page
    for command in COMMANDS:
        text = help_of(command, "--help-all")
        for term, description in flags_in(text).items():
            assert f"{term.removeprefix('--time, ')} {description}" in page
        assert all(line in page for line in examples_in(text))


def test_the_tables_of_commands_md_are_those_of_the_declarations():
    """With EAGL_WRITE_DOCS set, this test rewrites the tables."""
    page = ROOT / "docs/commands.md"
    declared = {table[1]: table[0]
                for table in TABLE.finditer((BUILD / "manual/flags.md").read_text())}
    expected = TABLE.sub(lambda table: declared[table[1]], page.read_text())
    if "EAGL_WRITE_DOCS" in os.environ:
        page.write_text(expected)
    assert page.read_text() == expected
    assert set(declared) - set(TABLE.findall(expected)) == {"submit fit"}  # its flags are submit's
