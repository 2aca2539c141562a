"""What a call of a user's function costs at p = 200, and what a second worker gains."""
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import column, eagl

# `ready` takes no time, so a task's seconds are all that eagl adds to a call: both transfers, the
# checks, and the trace and log determinant by which the estimate is judged.
CODE = {"python": """
import numpy as np
BAND = np.eye(200) + 0.4 * (np.eye(200, k=1) + np.eye(200, k=-1))
def ready(x, gamma):
    return BAND
def ridge(x, gamma):
    values, vectors = np.linalg.eigh(x.T @ x / len(x))
    return vectors / (values / 2 + np.sqrt(gamma + values ** 2 / 4)) @ vectors.T
""", "r": """
band <- toeplitz(c(1, 0.4, rep(0, 198)))
ready <- function(x, gamma) band
ridge <- function(x, gamma) {
  parts <- eigen(crossprod(x) / nrow(x), symmetric = TRUE)
  parts$vectors %*% (t(parts$vectors) / (parts$values / 2 + sqrt(gamma + parts$values^2 / 4)))
}
"""}


def run(folder, language, function, threads, replications):
    """Returns the directory and the seconds."""
    (folder / language).write_text(CODE[language])
    (folder / "study.toml").write_text(f"""python = "{sys.executable}"
        n = 100
        p = 200
        replications = {replications}
        estimates = "none"
        model = [{{type = "band"}}]
        [[method]]
        type = "{language}"
        file = "{language}"
        function = "{function}"
        grid = [2, 1, 0.5, 0.2, 0.1]""")
    out = folder / f"{language}-{function}-{threads}"
    return out, eagl("run", folder / "study.toml", "--out", out, "--threads", threads)[1]


def main(replications=60):
    with tempfile.TemporaryDirectory() as name:
        for language in CODE:
            out, _ = run(Path(name), language, "ready", 1, replications)
            calls = 1000 * column(out, "tasks", "seconds")
            one, two = (run(Path(name), language, "ridge", threads, replications)[1]
                        for threads in (1, 2))
            print(f"{language}: a call adds {np.median(calls):.2f} ms (mean {calls.mean():.2f}); "
                  f"one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times as fast")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
