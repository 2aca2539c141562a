"""The figures of docs/bayes.md: bayes.py [accuracy|scrambled|noise|held_out|speed|peers]..."""
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from harness import HERE, column, data_file, eagl, measure, read_rows, simulate

SEED = 2027
REPLICATIONS = 30
SPLITS = 10
MODELS = range(1, 8)
BOTH = '[{type = "bayes"}, {type = "eagl-plus"}]'
PEERS = {"ssgraph": 200, "BDgraph": 1000}  # with their iterations


def run_study(folder, study, *settings):
    out = Path(tempfile.mkdtemp(dir=folder))
    settings = [f"seed={SEED}", f"replications={REPLICATIONS}", f"method={BOTH}", "estimates=0",
                'metrics=["fdp", "coverage"]', f"python={sys.executable}", *settings]
    eagl("run", study, "--out", out, "--threads", 2,
         *(word for setting in settings for word in ("--set", setting)))
    eagl("export", out, "--out", out / "results.csv")
    results = pd.read_csv(out / "results.csv")
    with h5py.File(out / "results.h5") as file:
        notes = file.get("result_notes", {"model": [], "code": []})
        cautions = pd.Series([model.decode() for model, code in zip(notes["model"], notes["code"])
                              if code == b"poor-mixing"], dtype=str).value_counts()
    return results.assign(model=results.model.astype(str)), cautions


def compare(results, cautions):
    bayes, plus = (results[results.method == name].groupby("model", sort=False)
                   for name in ("bayes", "eagl-plus"))
    table = bayes[["kll", "fdp", "edges", "coverage", "disagreements", "seconds"]].mean()
    print(table.assign(plus=plus.kll.mean(), ratio=table.kll / plus.kll.mean(),
                       fdp_error=bayes.fdp.sem(), plus_seconds=plus.seconds.mean(),
                       cautions=cautions).round(3).to_string(), flush=True)


def accuracy(folder):
    compare(*run_study(folder, "extensions"))


def scrambled(folder):
    def run_models(n, p, models):
        (folder / "study.toml").write_text(
            f'n = {n}\np = {p}\ntruth = "each"\nscale = "standardize"\n' + "".join(
                f'[[model]]\nname = "{name}"\ntype = "python"\nfile = "{HERE}/bayes_models.py"\n'
                f'{keys}\n' for name, keys in models.items()))
        compare(*run_study(folder, folder / "study.toml"))

    for model in MODELS:
        eagl("sample", "extensions", "--set", f"seed={SEED}", "--model", model,
             "--truth", folder / f"{model}.csv")
    run_models(120, 100, {name: f'function = "{name}"'
                          for name in ("small_world", "spatial", "causal")})
    run_models(100, 200, {m: f'function = "from_file"\noptions = {{ path = "{folder}/{m}.csv" }}'
                          for m in MODELS})


def noise(folder):
    results, _ = run_study(folder, "extensions", 'model=[{type = "band", values = [1.0]}]',
                           'method=[{type = "bayes", scale = ["none", "standardize"]}]',
                           "p=[25, 200]", "replications=100")
    print("share of samples with an edge:", (results.edges > 0).groupby(
        [results.p, results.method]).mean().to_string(), sep="\n", flush=True)


def estimate(folder, data, *options):
    eagl("fit", data, "--out", folder / "fit", "--overwrite", "--no-tests", *options)
    return pd.read_csv(folder / "fit/precision.csv", index_col=0).to_numpy()


def held_out_cases(folder):
    subprocess.run(["Rscript", "-e", "write.csv(na.omit(psych::bfi[1:25]), row.names = FALSE, "
                    f"'{folder}/bfi.csv')"], check=True)
    for training in (60, 250):
        yield "bfi", read_rows(folder / "bfi.csv"), training
    if genes := data_file("singh2002.csv.gz"):
        rows = read_rows(genes)
        yield "prostate", rows[:, np.argsort(-rows.var(axis=0))[:200]], 80
    if returns := data_file("sp500.csv"):
        rows = pd.read_csv(returns).drop(columns=["Date", "IDX"]).to_numpy()
        middle = np.median(rows, axis=0)
        reach = 5 * 1.4826 * np.median(abs(rows - middle), axis=0)
        yield "S&P clipped", rows.clip(middle - reach, middle + reach), 120
        yield "S&P raw", rows, 120
        yield "S&P without its wildest month", np.delete(rows, rows.max(axis=1).argmax(), 0), 120


def held_out(folder):
    """tr(S Ω) - log det Ω on the other rows, in the training rows' standard deviations."""
    for name, rows, training in held_out_cases(folder):
        losses = np.empty((SPLITS, 2))
        for split in range(SPLITS):
            shuffled = np.random.default_rng([SEED, split]).permutation(rows)
            own, other = np.split(shuffled, [training])
            own, other = ((part - own.mean(axis=0)) / own.std(axis=0) for part in (own, other))
            pd.DataFrame(own).add_prefix("v").to_csv(folder / "x.csv", index=False)
            for k, method in enumerate(("bayes", "eagl-plus")):
                omega = estimate(folder, folder / "x.csv", "--method", method, "--threads", 2)
                losses[split, k] = (other @ omega * other).mean(axis=0).sum() - np.linalg.slogdet(
                    omega)[1]
        gains = losses[:, 0] - losses[:, 1]
        print(f"{name}, {training} rows: bayes {losses[:, 0].mean():.2f}, eagl-plus "
              f"{losses[:, 1].mean():.2f}, standard error {gains.std(ddof=1) / SPLITS ** 0.5:.2f}, "
              f"wins {(gains < 0).sum()} of {SPLITS}", flush=True)


def speed(folder):
    """The whole command, and the sampler's share of it."""
    for p, repeats in ((200, 7), (1000, 1)):
        fit = ["fit", simulate(folder, 1, p), "--method", "bayes", "--out", folder / "fit",
               "--overwrite", "--no-mpi", "--threads"]
        runs = [[(*eagl(*fit, threads)[1:], column(folder / "fit", "results", "seconds")[0])
                 for threads in (1, 2)] for _ in range(repeats)]
        (one, memory, sampling), (two, _, _) = np.median(runs, axis=0)
        print(f"p = {p}: {one:.2f} s on one thread, of which {sampling:.2f} s sampling, and "
              f"{memory:.0f} MB; {one / two:.2f} times as fast on two", flush=True)


def peers(folder):
    data = simulate(folder, 1, 200)
    truth = np.eye(200) + 0.45 * (np.eye(200, k=1) + np.eye(200, k=-1))

    def kll(omega):
        ratio = np.linalg.solve(truth, omega)
        return np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(truth)

    for sweeps in (20, 400):
        spent = eagl("fit", data, "--method", "bayes", "--sweeps", sweeps, "--threads", 1,
                     "--no-mpi", "--overwrite", "--out", folder / "fit")[1]
        omega = pd.read_csv(folder / "fit/precision.csv", index_col=0).to_numpy()
        print(f"eagl, {sweeps} sweeps, whole command: {spent:.2f} s, KLL {kll(omega):.2f}")
    for package, iterations in PEERS.items():
        if subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True).returncode:
            print(f"skipped: {package} is not installed")
            continue
        printed = measure("Rscript", HERE / "peer_bayes.R", package, iterations, data,
                          folder / "peer.txt")[0]
        print(f"{package}, {iterations} iterations: {float(printed.split()[-1]):.1f} s, "
              f"KLL {kll(np.loadtxt(folder / 'peer.txt')):.2f}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, scrambled, noise, held_out, speed, peers)}
    with tempfile.TemporaryDirectory() as temporary:
        for asked in sys.argv[1:] or parts:
            parts[asked](Path(temporary))
