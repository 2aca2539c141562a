"""GLasso paths on one core, beside every installed peer at equal accuracy.

    python3 tests/bench/paths.py [--cases WORD...] [--peers WORD...] [--chart FILE.svg] [--avx2]
                                 [--other BIN]
"""
import argparse
import html
import tempfile
from pathlib import Path

import numpy as np

import harness
import peers


def cases(folder):
    """Name, a function for the rows, and whether to standardise."""
    for model, p in ((1, 200), (4, 200), (7, 200), (1, 1000)):
        yield (f"model {model}, p = {p}",
               lambda: harness.read_rows(harness.simulate(folder, model, p)), False)
    if file := harness.data_file("sp500.csv"):
        yield "S&P 500, p = 267", lambda: harness.read_rows(file), True
    if file := harness.data_file("singh2002.csv.gz"):
        yield ("prostate, p = 2000", lambda: harness.most_variable(harness.read_rows(file), 2000),
               True)


def make_case(folder, rows, standardize):
    """The grid runs from the empty graph to one step past the gamma that CV selects."""
    names = ",".join(f"v{j}" for j in range(rows.shape[1]))
    np.savetxt(folder / "rows.csv", rows, delimiter=",", header=names, comments="")
    harness.eagl("fit", folder / "rows.csv", "--method", "glasso", "--out", folder / "fit",
                 "--overwrite", "--scale", "correlation" if standardize else "none")
    selected = harness.column(folder / "fit", "results", "gamma")[0]

    covariance = harness.covariance_of(rows, standardize)
    gammas = np.geomspace(harness.emptying_gamma(covariance), selected / 1.13, 20)
    return peers.Case(folder, covariance, gammas)


def questionnaire_case(folder):
    """Five scales of five items, on the grid of qgraph's EBICglasso."""
    random = np.random.default_rng(1)
    traits = random.normal(size=(500, 5)) + 0.5 * random.normal(size=(500, 1))
    rows = 0.7 * np.repeat(traits, 5, axis=1) + random.normal(size=(500, 25))
    covariance = harness.covariance_of(rows, True)
    return peers.Case(folder, covariance,
                      harness.emptying_gamma(covariance) * np.geomspace(1, 0.01, 100))


def cold_case(folder):
    case = make_case(folder, harness.read_rows(harness.simulate(folder, 1, 200)), False)
    case.gammas = case.gammas[-1:] * 1.13
    return case


def all_cases(folder):
    """Name, a function for the case, and whether it is one of the paths that the mean is of."""
    for name, rows, standardize in cases(folder):
        yield name, lambda: make_case(folder, rows(), standardize), True
    yield "100 gammas, p = 25", lambda: questionnaire_case(folder), False
    yield "one cold fit, p = 200", lambda: cold_case(folder), False


def write_chart(file, ratios):
    scale = 400 / max(ratios.values())
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 {50 + 30 * len(ratios)}" '
             'width="640" font-family="sans-serif" font-size="14">',
             '<rect width="100%" height="100%" fill="white"/>',
             '<text x="10" y="22" font-weight="bold">'
             'Times as fast as the fastest peer at equal accuracy</text>']
    for row, (name, ratio) in enumerate(ratios.items()):
        y = 40 + 30 * row
        lines += [f'<text x="165" y="{y + 15}" text-anchor="end">{html.escape(name)}</text>',
                  f'<rect x="175" y="{y}" width="{ratio * scale:.0f}" height="20" fill="#0072b2"/>',
                  f'<text x="{181 + ratio * scale:.0f}" y="{y + 15}">{ratio:.1f}</text>']
    file.write_text("\n".join([*lines, "</svg>", ""]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=[""])
    parser.add_argument("--peers", nargs="+", default=[""])
    parser.add_argument("--chart", type=Path)
    parser.add_argument("--avx2", action="store_true", help="keep eagl from using AVX-512")
    parser.add_argument("--other", type=Path, help="another build's bin folder, as the only peer")
    options = parser.parse_args()
    if options.avx2:
        harness.use_avx2()
    if options.other:
        commands = {"the other build": [options.other / "bench_path"]}
    else:
        commands = {name: command for name, command in peers.installed_peers().items()
                    if any(word in name for word in options.peers)}

    ratios = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, make, in_mean in all_cases(Path(scratch)):
            if not any(word in name for word in options.cases):
                continue
            case = make()
            ours = case.ours()
            edges = len(harness.read_path(case.output)[-1]) - len(case.covariance)
            print(f"{name}, down to {edges} edges\n  {'eagl':16}{ours}", flush=True)

            # A peer is stopped at 30 times our time, or once it is slower than the fastest so far.
            fastest, leader = np.inf, None
            for peer, command in commands.items():
                limit = max(min(fastest, 30 * ours.seconds), 3)
                timing = case.peer(peer, command, limit, leading=fastest == np.inf)
                ratio = timing.seconds / ours.seconds
                note = "" if timing.counts else ", less accurate"
                print(f"  {peer:16}{timing}: {ratio:.1f} times ours{note}", flush=True)
                if timing.counts and timing.seconds < fastest:
                    fastest, leader = timing.seconds, None if timing.stopped else (command, timing)

            seconds = ours.seconds
            if leader:
                seconds, fastest = case.in_turns(leader[0], ours, leader[1])
                print(f"  in turns, {seconds:.3g} s against the fastest's {fastest:.3g} s: "
                      f"{fastest / seconds:.1f} times", flush=True)
            if fastest < np.inf and in_mean:
                ratios[name] = fastest / seconds

    if ratios:
        mean = np.exp(np.mean(np.log(list(ratios.values()))))
        print(f"Against the fastest certified peer: geometric mean {mean:.1f}, "
              f"least {min(ratios.values()):.1f}")
    if options.chart:
        write_chart(options.chart, ratios)


if __name__ == "__main__":
    main()
