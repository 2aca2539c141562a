"""Builds the manual with Sphinx: build.py FOLDER. The package eagl must be importable.

The pages are plain Markdown, so that they can be read in the repository too. This script copies
them to FOLDER-source, and adds what only the site has: the references of the Python, R and C++
interfaces, and a menu, which it takes from the headings and links of index.md.
"""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from interfaces import cpp_reference, python_reference, r_reference

SITE = Path(__file__).resolve().parent
DOCS = SITE.parent
ROOT = DOCS.parent
PAGES_AT_THE_TOP = {"README.md": "overview.md", "CONTRIBUTING.md": "contributing.md"}
GENERATED = {"python-reference.md": python_reference, "r-reference.md": r_reference,
             "cpp-reference.md": cpp_reference}
GROUP_OF_GENERATED = "Reference"


def with_links_moved(page: Path, source: Path) -> str:
    """The page's text, with links that work from the folder `source`."""
    def moved(link: re.Match[str]) -> str:
        target = (page.parent / link[1]).resolve()
        if target.parent == DOCS:
            return f"]({target.name}"
        if target.parent == ROOT and target.name in PAGES_AT_THE_TOP:
            return f"]({PAGES_AT_THE_TOP[target.name]}"
        return f"]({os.path.relpath(target, source)}"  # the site offers it as a download

    return re.sub(r"\]\(([\w./-]+)(?=[#)])", moved, page.read_text("utf-8"))


def with_menu(index: str) -> str:
    """Each section of the index becomes a group of the menu, with the pages that start its lines."""
    menu = ""
    for group, text in re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", index, re.MULTILINE | re.DOTALL):
        entries = [f"{title} <{page}>"
                   for title, page in re.findall(r"^- \[(.*?)\]\((.*?)\)", text, re.MULTILINE)]
        entries += GENERATED if group == GROUP_OF_GENERATED else []
        menu += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {group}", *entries, "```\n"])
    return index + menu


def gather(source: Path) -> None:
    shutil.rmtree(source, ignore_errors=True)
    source.mkdir(parents=True)
    for picture in DOCS.glob("*.svg"):
        shutil.copy(picture, source)
    for page in [*DOCS.glob("*.md"), *(ROOT / name for name in PAGES_AT_THE_TOP)]:
        text = with_links_moved(page, source)
        (source / PAGES_AT_THE_TOP.get(page.name, page.name)).write_text(
            with_menu(text) if page.name == "index.md" else text, "utf-8")
    for name, reference in GENERATED.items():
        (source / name).write_text(reference(ROOT, source), "utf-8")


def run_sphinx(source: Path, site: Path) -> int:
    return subprocess.call([sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning",
                            "--conf-dir", SITE, "--doctree-dir", source / ".doctrees",
                            "--define", f"breathe_projects.eagl={source / 'xml'}", source, site])


def main(folder: str) -> int:
    site = Path(folder).resolve()
    source = site.with_name(f"{site.name}-source")
    gather(source)
    return run_sphinx(source, site)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
