"""The command refuses the files of Arrow with a line that converts them, which needs pyarrow."""
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import BUILD, run_command, run_python


@pytest.mark.parametrize("suffix, kind", [("parquet", "a Parquet file"),
                                          ("feather", "Feather file")])
def test_the_file_is_refused_by_name_with_a_line_that_converts_it(frame, tmp_path, suffix, kind):
    file = tmp_path / f"x.{suffix}"
    getattr(frame, f"to_{suffix}")(file)
    done = subprocess.run([BUILD / "bin" / "eagl", "fit", file, "--out", tmp_path / "out"],
                          capture_output=True, text=True)
    assert done.returncode == 2 and kind in done.stderr

    run_python(re.search(" in Python: (.*)", done.stderr)[1])
    (converted,) = tmp_path.glob("*.csv")
    run_command("fit", converted, "--out", tmp_path / "out", "--method=glasso", "--gamma=0",
                "--tol=1e-9")
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out" / "precision.csv", index_col=0),
                               np.linalg.inv(frame.cov(ddof=0)), rtol=1e-6, atol=1e-8)
