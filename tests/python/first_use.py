"""What fresh-installs asks of an installed package: a fit, its report, and the quick study."""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import eagl

assert Path(eagl.__file__).is_relative_to(sys.prefix)
assert Path(eagl.__file__).with_suffix(".pyi").exists()

rows = np.random.default_rng(1).normal(size=(500, 300))
rows[:, 1] += rows[:, 0]
frame = pd.DataFrame(rows[:, :4], columns=list("abcd"))
fit = eagl.fit(frame)
assert list(fit.edges.loc[0, ["from", "to"]]) == ["a", "b"]
assert eagl.fit(rows, method="gridge", gamma=0.5).converged  # which calls LAPACK

with tempfile.TemporaryDirectory() as folder:
    fit.report(Path(folder, "report.html"))
    assert "<svg" in Path(folder, "report.html").read_text(encoding="utf-8")
    subprocess.run([Path(sys.prefix, "bin/eagl"), "run", "quick", "--out", "study"], cwd=folder,
                   check=True)
    results = eagl.read_results(Path(folder, "study"))
    assert len(results) > 0 and set(results.status) == {"converged"}
print(f"eagl {eagl.__version__} works in {sys.prefix}")
