"""Installs the R package from the build, and runs r_package.R on three of the paper's models."""
import subprocess
import tempfile
from pathlib import Path

from harness import BIN, HERE, ONE_CORE, simulate

with tempfile.TemporaryDirectory() as folder:
    environment = {**ONE_CORE, "EAGL_BUILD_DIR": str(BIN.parent.resolve()), "R_LIBS": folder}
    subprocess.run(["R", "CMD", "INSTALL", "-l", folder, HERE.parents[1] / "bindings" / "r"],
                   env=environment, check=True, capture_output=True)
    models = [simulate(Path(folder), model, 200) for model in (1, 4, 7)]
    subprocess.run(["Rscript", HERE / "r_package.R", *models], env=environment, check=True)
