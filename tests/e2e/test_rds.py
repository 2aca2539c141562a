"""R's .rds files, as R writes them."""
import resource
import shutil

import numpy as np
import pandas as pd
import pytest
import r_package
from conftest import ROOT, SANITIZED, caps_memory
from formats import DATA, EXACT, check_fit, refusal, run_fit, run_r
from results_file import read_table

# What rds_files.R puts in the complete rows of mixed.rds. No row has the second answer of `often`.
ROWS = np.arange(1, 31)
MIXED = DATA.assign(count=ROWS ** 2 % 7, yes=1 * (ROWS % 3 == 0),
                    often=np.array([1, 3, 4, 4])[ROWS % 4], coded=ROWS % 5, sorted=ROWS ** 0.5,
                    wide=ROWS % 11 - 5)
ARM = np.array(["placebo", "drug"])[ROWS % 2]
SITE = np.array(["north", "south"])[ROWS // 6 % 2]


@pytest.fixture(scope="module", name="files")
def saved_by_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rds")
    DATA.to_csv(folder / "data.csv", index=False)
    run_r(f'source("{ROOT}/tests/e2e/rds_files.R")', folder)
    return folder


def precision(file, *flags):
    return pd.read_csv(run_fit(file, *flags)[0] / "precision.csv", index_col=0)


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "uncompressed", "version2", "tibble",
                                  "data.table", "matrix", "model.frame", "reordered", "row.names",
                                  "scaled"])
def test_a_table_is_known_by_its_content_and_refused_when_cut_short(files, tmp_path, name):
    file = shutil.copy(files / f"{name}.rds", tmp_path / "table")
    check_fit(file)
    file.write_bytes(file.read_bytes()[:-3])
    assert "cut short" in refusal(file)


@pytest.mark.parametrize("name", ["mixed.rds", "mixed2.rds"])
def test_each_type_of_column_has_its_role_and_its_missing_value(files, name):
    log = check_fit(files / name, MIXED)
    for note in ["as unordered categories: 'arm' and 'site'", "as dates: 'when', 'at' and 'local'",
                 "as identifiers: 'number' and 'name'", "no values: 'nothing'",
                 "not real numbers: 'nested' and 'complex'", "not the value labels, of 'coded'"]:
        assert note in log


def test_the_mixed_frame_holds_each_of_r_s_compact_vectors(files):
    content = (files / "mixed.rds").read_bytes()
    assert all(form in content for form in [b"compact_intseq", b"deferred_string", b"wrap_real"])


@pytest.mark.parametrize("flags", [
    ["--adjust", "arm,site"], ["--adjust", "count", "--factor", "count"], ["--subject", "site"],
    ["--adjust", "yes", "--ignore", "x2,arm"], ["--columns", "x*,often"]], ids=" ".join)
def test_the_options_give_what_they_give_on_the_csv(files, tmp_path, flags):
    MIXED.assign(arm=ARM, site=SITE).to_csv(tmp_path / "twin.csv", index=False)
    pd.testing.assert_frame_equal(precision(files / "complete.rds", *EXACT, *flags),
                                  precision(tmp_path / "twin.csv", *EXACT, *flags), rtol=1e-6)


def test_the_command_gives_what_the_r_package_gives(files, tmp_path):
    r_package.run_r(f"""
        fit <- eagl::fit(readRDS("{files}/mixed.rds"), gamma = 0.1, adjust = "arm",
                         correlation = "polychoric", missing = "pairwise", ignore = "nothing")
        write.csv(as.matrix(fit$precision), "package.csv")""", tmp_path)
    pd.testing.assert_frame_equal(
        precision(files / "mixed.rds", "--gamma", 0.1, "--adjust", "arm", "--correlation",
                  "polychoric", "--missing", "pairwise"),
        pd.read_csv(tmp_path / "package.csv", index_col=0), rtol=1e-6, check_names=False)


def test_groups_of_rows_keep_the_order_of_their_levels(files):
    out, _ = run_fit(files / "mixed.rds", "--gamma", 0.3, "--by", "arm", "--columns", "x*")
    report = (out / "report.html").read_text()
    assert report.index("placebo") < report.index("drug")


def test_a_matrix_may_be_unnamed_transposed_or_of_correlations(files):
    assert "called V1 to V3" in check_fit(files / "unnamed.rds", named=False)
    check_fit(files / "wide.rds", DATA, "--transpose")
    assert "'kind'" in check_fit(files / "genes.rds", DATA, "--transpose")
    check_fit(files / "genes.rds", DATA[["x1", "x3"]], "--transpose", "--ignore", "kind,x2")
    check_fit(files / "cor.rds", DATA / DATA.std(ddof=0), "--input", "covariance", "--n", 30)
    assert "--input covariance" in refusal(files / "cor.rds")


def test_names_are_read_in_their_own_encoding(files):
    check_fit(files / "names.rds", DATA.set_axis(["größe", "体重", "a, b"], axis=1))
    check_fit(files / "cp1251.rds", DATA.set_axis(["вес", "b", "c"], axis=1),
              "--encoding", "CP1251")


def test_a_frame_is_read_from_standard_input_and_as_groups(files):
    with open(files / "gzip.rds", "rb") as stream:
        out, _ = run_fit(files / "none", "--gamma", 0.2, "--groups", files / "groups.rds",
                         path="-", stdin=stream)
    assert list(read_table(out, "variables").group) == ["u", "u", "v"]


def test_an_infinite_value_is_refused_unless_it_is_declared_missing(files):
    assert "row 4 of 'x2' is infinite" in refusal(files / "infinite.rds")
    check_fit(files / "infinite.rds", DATA.drop(index=3), "--na", "inf")


@pytest.mark.parametrize("name, cause", [
    ("list", "an R list"), ("lm", "of the class 'lm'"), ("glm", "fitted model"),
    ("vector", "other than a data frame"), ("sparse", "as.matrix()"), ("text", "write.csv"),
    ("empty", "no rows")])
def test_another_object_is_refused_with_the_cause(files, name, cause):
    assert cause in refusal(files / f"{name}.rds")


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))


@caps_memory
def test_sequences_are_not_expanded_past_the_limit(files):
    assert "200 times" in refusal(files / "sequences.rds", "--threads", 1, preexec_fn=cap_memory)


def test_a_damaged_length_or_checksum_is_refused(files, tmp_path):
    content = (files / "uncompressed.rds").read_bytes()
    start_of_column = bytes([0, 0, 0, 14, 0, 0, 0, 30])
    for length in [b"\x7f\xff\xff\xff", b"\xff\xff\xff\xff", b"\x80\0\0\0", b"\0\0\0\x1d"]:
        damaged = content.replace(start_of_column, start_of_column[:4] + length, 1)
        (tmp_path / "x.rds").write_bytes(damaged)
        assert "damaged" in refusal(tmp_path / "x.rds", "--threads", 1, preexec_fn=cap_memory)

    packed = bytearray((files / "gzip.rds").read_bytes())
    packed[-6] ^= 1
    (tmp_path / "x.rds").write_bytes(packed)
    assert "damaged" in refusal(tmp_path / "x.rds")
