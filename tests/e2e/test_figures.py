"""Figures as files: PDF and PNG, and the geometry of the network's drawing."""
import os
import re
import shutil
import struct
import subprocess
import zlib
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

from analysed import runs_fixture  # noqa: F401
from conftest import EAGL, run_eagl

SVG = "{http://www.w3.org/2000/svg}"
POPPLER = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")


def questionnaire(folder, names, seed=1):
    """The fit of items that measure five traits."""
    random = np.random.default_rng(seed)
    traits = random.normal(size=(600, 5)) + 0.4 * random.normal(size=(600, 1))
    loadings = random.uniform(0.6, 1.4, len(names)) * random.choice([1, 1, -1], len(names))
    items = traits[:, np.arange(len(names)) % 5] * loadings + random.normal(size=(600, len(names)))
    folder.mkdir()
    pd.DataFrame(items, columns=names).to_csv(folder / "items.csv", index=False)
    run_eagl("fit", folder / "items.csv", "--gamma", 0.03, "--out", folder / "fit")
    return folder / "fit"


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    return questionnaire(tmp_path_factory.mktemp("survey") / "a", [f"Q{k}" for k in range(25)])


class Drawing:
    def __init__(self, fit, *flags):
        done = run_eagl("export", fit, "--figure", "network", *flags)
        self.svg, self.messages = done.stdout, done.stderr
        self.root = ElementTree.fromstring(self.svg)
        circles = {node.get("data-name"): node[0] for node in self.root.findall(".//*[@data-name]")}
        self.places = {name: (float(circle.get("cx")), float(circle.get("cy")))
                       for name, circle in circles.items()}
        self.radius = float(next(iter(circles.values())).get("r"))
        self.edges = self.root.findall(".//*[@data-edge]")
        self.sizes = np.array([abs(float(edge.get("data-edge").split()[2])) for edge in self.edges])
        self.widths = np.array([float(edge.get("stroke-width")) for edge in self.edges])
        self.dashed = np.array([edge.get("stroke-dasharray") is not None for edge in self.edges])
        self.labels = [text.text for text in self.root.iterfind(f".//*[@class='names']/{SVG}text")]

    def gap(self, edge):
        """From an edge's line or parabola to the rim of the nearest third node."""
        assert edge.get("d").count("M") == 1
        controls = np.array(re.findall(r"[-\d.]+", edge.get("d")), float).reshape(-1, 2)
        a, b, c = controls if len(controls) == 3 else (controls[0], controls.mean(0), controls[1])
        t = np.linspace(0, 1, 200)[:, None]
        ends = [int(end) for end in edge.get("data-edge").split()[:2]]
        others = np.delete(list(self.places.values()), ends, axis=0)
        return cdist((1 - t)**2 * a + 2 * t * (1 - t) * b + t**2 * c, others).min() - self.radius


def test_no_strong_edge_passes_under_a_third_node_or_hides_between_its_own(survey):
    drawing = Drawing(survey)
    strong = drawing.sizes > drawing.sizes.max() / 4
    assert strong.sum() > 25
    for k in np.flatnonzero(strong):
        assert drawing.gap(drawing.edges[k]) > drawing.widths[k] / 2
    assert pdist(list(drawing.places.values())).min() > 2.5 * drawing.radius
    assert sorted(drawing.labels) == sorted(drawing.places)


def test_an_edge_curves_around_a_node_that_a_layout_puts_in_its_way(survey, tmp_path):
    top = pd.read_csv(survey / "edges.csv").iloc[0]
    between, *rest = [f"Q{k}" for k in range(25) if f"Q{k}" not in (top["from"], top["to"])]
    places = [(top["from"], 0, 5), (between, 20, 5), (top["to"], 40, 5),
              *[(name, 10 * (k % 6), 20 + 10 * (k // 6)) for k, name in enumerate(rest)]]
    pd.DataFrame(places, columns=["name", "x", "y"]).to_csv(tmp_path / "layout.csv")

    drawing = Drawing(survey, "--layout", tmp_path / "layout.csv")
    assert drawing.places[between][1] == drawing.places[top["to"]][1] > drawing.places[rest[0]][1]
    assert drawing.gap(drawing.edges[drawing.sizes.argmax()]) > drawing.widths.max() / 2


def test_an_edge_with_no_way_round_stops_short_of_the_nodes_that_it_passes(survey, tmp_path):
    top = pd.read_csv(survey / "edges.csv").iloc[0]
    wall = [f"Q{k}" for k in range(25) if f"Q{k}" not in (top["from"], top["to"])]
    places = [(top["from"], -11, 11), (top["to"], 11, 11),
              *[(name, 0, k) for k, name in enumerate(wall)]]
    pd.DataFrame(places, columns=["name", "x", "y"]).to_csv(tmp_path / "layout.csv")

    drawing = Drawing(survey, "--layout", tmp_path / "layout.csv")
    _, first, second = drawing.edges[drawing.sizes.argmax()].get("d").split("M")
    ends = np.array([first.split()[-2:], re.split("[ Q]", second)[:2]], float)
    assert cdist(ends, list(drawing.places.values())).min() > drawing.radius + 2


def test_the_threshold_and_the_labels_change_nothing_else(survey):
    whole = Drawing(survey)
    sizes = abs(pd.read_csv(survey / "edges.csv").partial_correlation)
    part = Drawing(survey, "--threshold", 0.1, "--labels", "numbers")
    assert 0 < len(part.edges) == sum(sizes > 0.1) < len(whole.edges) == len(sizes)
    assert part.places == whole.places
    assert part.labels == [str(int(name[1:]) + 1) for name in part.places]
    assert ">25: Q24<" in part.svg
    assert Drawing(survey, "--labels", "none").labels == []


def test_two_networks_share_a_layout_and_a_scale(survey, tmp_path):
    layout = tmp_path / "layout.csv"
    first = Drawing(survey, "--save-layout", layout, "--edge-scale", 0.8)
    assert list(pd.read_csv(layout)) == ["name", "x", "y"]
    assert Drawing(survey, "--layout", layout, "--edge-scale", 0.8).svg == first.svg

    other = questionnaire(tmp_path / "b", ["new"] + [f"Q{k}" for k in range(22, 0, -1)], seed=2)
    before = pd.read_csv(layout)
    second = Drawing(other, "--layout", layout, "--save-layout", layout, "--edge-scale", 0.8)
    assert "no position for new" in second.messages
    pd.testing.assert_frame_equal(pd.read_csv(layout).iloc[:-1], before)

    first = Drawing(survey, "--layout", layout, "--edge-scale", 0.8)
    assert second.places.items() - first.places.items() == {("new", second.places["new"])}
    assert cdist([second.places["new"]], list(first.places.values())).min() > 2 * first.radius
    sizes, widths = np.r_[first.sizes, second.sizes], np.r_[first.widths, second.widths]
    solid = ~np.r_[first.dashed, second.dashed]  # edges that are not significant are thinner
    assert solid[sizes > 0.1].sum() > 60
    ratios = (widths / sizes)[solid & (sizes > 0.1)]
    np.testing.assert_allclose(ratios, ratios.mean(), rtol=0.06)


@pytest.mark.parametrize("text, message", [
    ("a,b\n1,2\n", "name,x,y"), ("name,x,y\nQ1,0,0\nQ1,1,1\n", "line 3"),
    ("name,x,y\nQ1,0,NA\n", "needs an x and a y"), ("name,x,y\nother,0,0\n", "none of the")])
def test_a_bad_layout_is_explained(survey, tmp_path, text, message):
    (tmp_path / "layout.csv").write_text(text)
    done = run_eagl("export", survey, "--figure", "network", "--layout", tmp_path / "layout.csv",
                    "--out", tmp_path / "figure.svg", status=2)
    assert message in done.stderr and not (tmp_path / "figure.svg").exists()


def test_a_layout_replaces_neither_the_results_nor_the_figure(survey, tmp_path):
    for layout in (survey / "results.h5", tmp_path / "figure.svg"):
        run_eagl("export", survey, "--figure", "network", "--out", tmp_path / "figure.svg",
                 "--save-layout", layout, status=2)


@POPPLER
def test_long_names_do_not_collide_in_the_pdf(tmp_path):
    names = [f"Symptom{'W' * (k % 4)}{k}" for k in range(40)]
    run_eagl("export", questionnaire(tmp_path / "a", names), "--figure", "network",
             "--out", tmp_path / "network.pdf")
    words = subprocess.check_output(["pdftotext", "-raw", "-bbox", tmp_path / "network.pdf", "-"],
                                    text=True)
    found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(Symptom.*?)<', words)
    assert sorted(word for *_, word in found) == sorted(names)
    boxes = np.array([box for *box, _ in found], float)
    meets = (boxes[:, None, :2] + 0.5 < boxes[None, :, 2:]).all(axis=2)
    assert (meets & meets.T).sum() == len(names)


@POPPLER
@pytest.mark.parametrize("kind, figure, word", [("fit", "network", "plain"),
                                                ("simulation", "selection-cv", "glasso")])
def test_pdf_and_png_are_real_and_as_wide_as_asked(runs, tmp_path, kind, figure, word):
    for name in ("a.PDF", "a.png", "a.svg"):
        run_eagl("export", runs / kind, "--figure", figure, "--width", 127,
                 "--out", tmp_path / name)
    assert ElementTree.parse(tmp_path / "a.svg").getroot().get("width") == "127mm"

    about = subprocess.check_output(["pdfinfo", tmp_path / "a.PDF"], text=True)
    assert re.search(r"Pages: +1\n", about) and re.search("Page size: +360 x", about)
    assert word in subprocess.check_output(["pdftotext", tmp_path / "a.PDF", "-"], text=True)

    png, chunks = (tmp_path / "a.png").read_bytes(), {}
    assert png.startswith(b"\x89PNG\r\n\x1a\n")
    start = 8
    while start < len(png):
        end = start + 8 + int.from_bytes(png[start:start + 4], "big")
        assert zlib.crc32(png[start + 4:end]) == int.from_bytes(png[end:end + 4], "big")
        name = png[start + 4:start + 8]
        chunks[name], start = chunks.get(name, b"") + png[start + 8:end], end + 4
    assert struct.unpack(">I", chunks[b"IHDR"][:4]) == (5 * 300,)
    assert struct.unpack(">IIB", chunks[b"pHYs"]) == (11811, 11811, 1)
    assert len(set(zlib.decompress(chunks[b"IDAT"]))) > 100


def test_without_librsvg_only_pdf_and_png_are_refused(survey, tmp_path):
    (tmp_path / "librsvg-2.so.2").touch()  # found first, and cannot be loaded
    path = os.pathsep.join([str(tmp_path), os.environ.get("LD_LIBRARY_PATH", "")])
    for name, status in (("a.svg", 0), ("a.pdf", 2), ("a.png", 2)):
        done = subprocess.run([EAGL, "export", survey, "--figure", "network", "--out", name],
                              cwd=tmp_path, env={**os.environ, "LD_LIBRARY_PATH": path},
                              capture_output=True, text=True)
        assert done.returncode == status and (tmp_path / name).exists() == (status == 0)
        assert ("librsvg" in done.stderr) == (status == 2)
