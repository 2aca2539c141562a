"""The reference pages of the three interfaces, each made from the interface's own descriptions.

Each function takes the project's folder and a folder for scratch files, and returns Markdown.
"""
import re
import subprocess
from pathlib import Path

import eagl

HEADERS_IN_ORDER_OF_USE = ("fit.hpp", "notes.hpp", "sparse.hpp", "tests.hpp")
DOXYGEN_SETTINGS = """
    INPUT = headers
    GENERATE_XML = YES
    GENERATE_HTML = NO
    GENERATE_LATEX = NO
    EXTRACT_ALL = YES
    AUTOLINK_SUPPORT = NO
    QUIET = YES
    WARN_AS_ERROR = YES
"""


def directive(name: str, argument: str, *options: str) -> str:
    return "\n".join(["```{eval-rst}", f".. {name}:: {argument}",
                      *(f"   :{option}:" for option in options), "```\n"])


def python_reference(root: Path, scratch: Path) -> str:
    # Users do not construct the classes, so their arguments are left out.
    names = sorted(eagl.__all__, key=lambda name: (name.lower() != "fit", "Warning" in name))
    functions = [name for name in names if name.islower()]
    classes = [name for name in names if not name.islower()]
    return "\n".join([
        "# Python reference\n",
        "This page describes every function and class of the Python package, as `help()` does.",
        "If you are new to the package, start with [the guide](python.md).\n",
        "## Functions\n", *(directive("autofunction", f"eagl.{name}") for name in functions),
        "## Results and warnings\n",
        *(directive("autoclass", f"eagl.{name}()", "members") for name in classes),
        "## Estimators for scikit-learn\n", directive("automodule", "eagl.sklearn", "members")])


def r_topic(page: Path) -> str:
    """R makes a whole web page of it, of which the part after the title is kept."""
    html = subprocess.check_output(
        ["Rscript", "-e", "tools::Rd2HTML(commandArgs(TRUE), outputEncoding = 'UTF-8')", page],
        encoding="utf-8")
    ((title, body),) = re.findall(r"<h2>(.*?)</h2>(.*)</div>\s*</body>", html, re.DOTALL)

    # A blank line would end the HTML, in Markdown's eyes.
    body = body.strip().replace("\n\n", "&#10;\n").replace("h3>", "h4>")
    body = re.sub(r"\n(?=\s*\n)", "&#10;", body)
    return f'## {page.stem}\n\n{title}\n\n<div class="r-help">\n{body}\n</div>\n'


def r_reference(root: Path, scratch: Path) -> str:
    pages = sorted((root / "bindings/r/man").glob("*.Rd"),
                   key=lambda page: (page.stem != "eagl-package", page.stem != "fit", page.stem))
    return "\n".join([
        "# R reference\n",
        "These are the help pages of the R package, which R shows when you type `?eagl::fit`.",
        "If you are new to the package, start with [the guide](r.md).\n", *map(r_topic, pages)])


def cpp_reference(root: Path, scratch: Path) -> str:
    sections = [
        "# C++ reference\n",
        "This page lists all that the public headers declare.",
        "[The guide to the library](library.md) shows how to link to it and make a fit.\n",
        directive("cpp:namespace", "eagl")]
    headers = [root / "include/eagl" / name for name in HEADERS_IN_ORDER_OF_USE]
    headers += sorted(set((root / "include/eagl").glob("*.hpp")) - set(headers))
    (scratch / "headers").mkdir()
    for header in headers:
        # The headers have plain comments, and Doxygen reads only those with a third slash.
        text = header.read_text("utf-8")
        opening, code, _ = re.split(r"(?:}  // )?namespace eagl\b(?: {)?", text)
        code = re.sub(r"(?m)^( *)// ", r"\1/// ", re.sub(r"(?m)([;,] +)// ", r"\1///< ", code))
        (scratch / "headers" / header.name).write_text(code, "utf-8")
        sections += [f"## eagl/{header.name}\n", *re.findall(r"(?m)^// ?(.*)", opening), "",
                     directive("doxygenfile", header.name)]
    subprocess.run(["doxygen", "-"], input=DOXYGEN_SETTINGS, text=True, cwd=scratch, check=True)
    return "\n".join(sections)
