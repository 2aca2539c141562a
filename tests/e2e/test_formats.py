"""Statistical files, arrays and archives, as their real writers make them."""
import bz2
import gzip
import lzma
import pickle
import re
import resource
import shutil
import sqlite3
import struct
import subprocess
import zipfile

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from conftest import caps_memory
from formats import DATA, SAVED, check_fit, refusal, run_fit, run_r
from results_file import read_table

X = DATA.to_numpy()
TEXT = DATA.to_csv(index=False).encode()
ARMS = pd.Categorical(["u", "v", "w"] * 10)

HAVEN = """
library(haven)
clean <- cbind(when = as.Date("2024-01-01") + (7 * 1:30) %% 31, read.csv("data.csv"), who = "a\\tb")
with_codes <- function(a, b) rbind(clean, transform(clean[1:2, ], x1 = c(a, 1), x2 = c(1, b)))
spss <- with_codes(99, -8)
spss$x1 <- labelled_spss(spss$x1, c(refused = 99), na_values = 99)
spss$x2 <- labelled_spss(spss$x2, na_range = c(-9, -7))
write_sav(spss, "data.sav")
write_sav(spss, "data.zsav", compress = "zsav")
write_dta(with_codes(tagged_na("a"), NA), "data.dta")
write_sas(with_codes(tagged_na("A"), NA), "data.sas7bdat")
write_xpt(with_codes(tagged_na("A"), NA), "data.xpt")
write_sav(data.frame(item = c("x1", "x2", "x3"), scale = factor(c("u", "u", "v"))), "groups.sav")
table <- read.csv("data.csv")
write_xpt(table, "one.xpt", version = 5)
one <- readBin("one.xpt", "raw", 1e5)
writeBin(c(one, one[-(1:240)]), "two.xpt")
saveRDS(table, "ascii.rds", ascii = TRUE)
saveRDS(table, "ascii2.rds", ascii = TRUE, version = 2)
writeBin(serialize(table, NULL, xdr = FALSE), "native.rds")
save(table, file = "data.RData", compress = "xz")
foreign::write.dbf(table, "data.dbf")
"""


def write_anndata(file, x, **options):
    obs = pd.DataFrame({"arm": ARMS}, index=[f"cell{i}" for i in range(30)])
    anndata.AnnData(x, obs, pd.DataFrame(index=list(DATA)), layers={"cubes": X ** 3},
                    dtype=x.dtype).write_h5ad(file, **options)


@pytest.fixture(scope="module", name="files")
def files_of_every_format(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    (folder / "data.csv").write_bytes(TEXT)
    run_r(HAVEN, folder)
    for version in (114, 118):
        DATA.astype("float32").to_stata(folder / f"pandas{version}.dta", version=version)
    DATA.to_excel(folder / "data.xlsx", index=False)
    np.save(folder / "rows.npy", X)
    np.save(folder / "columns.npy", np.asfortranarray(X.astype(">f4")))
    np.save(folder / "half.npy", X.astype("f2"))
    np.savez_compressed(folder / "data.npz", X)
    scipy.io.mmwrite(folder / "dense.mtx", X)
    scipy.io.mmwrite(folder / "sparse.mtx", scipy.sparse.coo_matrix(X))
    with h5py.File(folder / "data.h5", "w") as file:
        file.create_dataset("study/x", data=X, chunks=(7, 2), compression="gzip")
    write_anndata(folder / "dense.h5ad", X)
    write_anndata(folder / "csr.h5ad", scipy.sparse.csr_matrix(X, dtype="f4"), compression="gzip")
    write_anndata(folder / "csc.h5ad", scipy.sparse.csc_matrix(X))
    (folder / "data.bz2").write_bytes(bz2.compress(TEXT[:99]) + bz2.compress(TEXT[99:]))
    (folder / "data.xz").write_bytes(lzma.compress(TEXT))
    (folder / "data.zst").write_bytes(subprocess.check_output(["zstd"], input=TEXT))
    (folder / "dta.gz").write_bytes(gzip.compress((folder / "data.dta").read_bytes()))
    with zipfile.ZipFile(folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._données.csv", "x")
        archive.writestr("README.txt", "1,2\n3,4\n")
        archive.writestr("survey/données.csv", TEXT)
    return folder


def renamed(source, folder):
    """A copy whose name says nothing of its format."""
    return shutil.copy(source, folder / "table")


STATISTICAL = ["data.sav", "data.zsav", "data.dta", "data.sas7bdat", "data.xpt"]
NAMED = ["pandas114.dta", "pandas118.dta", "data.xlsx", "dense.h5ad", "csr.h5ad", "csc.h5ad",
         "data.bz2", "data.xz", "data.zst", "dta.gz", "data.zip"]
UNNAMED = ["rows.npy", "columns.npy", "half.npy", "data.npz", "dense.mtx", "sparse.mtx", "data.h5"]


@pytest.mark.parametrize("name", STATISTICAL + NAMED + UNNAMED)
def test_a_format_is_known_by_its_content_and_refused_when_cut_short(files, tmp_path, name):
    file = renamed(files / name, tmp_path)
    log = check_fit(file, named=name not in UNNAMED)
    if name in STATISTICAL:
        assert "as dates: 'when'" in log and "were treated as missing in 'x1'" in log
    file.write_bytes(file.read_bytes()[:file.stat().st_size * 7 // 10 + 1])
    assert "cut short" in refusal(file)


@pytest.mark.parametrize("name", ["data.xlsx", "csr.h5ad", "data.sav"])
def test_a_format_that_seeks_is_read_from_standard_input(files, tmp_path, monkeypatch, name):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    with open(files / name, "rb") as stream:
        check_fit(tmp_path / "none", path="-", stdin=stream)
    assert not list((tmp_path / "scratch").glob("eagl*"))


@pytest.mark.parametrize("name", ["data.bz2", "data.xz", "data.zst", "data.npz"])
def test_a_changed_byte_in_packed_data_is_refused(files, tmp_path, name):
    content = bytearray((files / name).read_bytes())
    content[len(content) * 2 // 3] ^= 4
    (tmp_path / name).write_bytes(content)
    assert "damaged" in refusal(tmp_path / name)


def test_groups_take_the_labels_of_their_codes(files, tmp_path):
    out, _ = run_fit(renamed(files / "data.csv", tmp_path), "--gamma", 0.2,
                     "--groups", files / "groups.sav")
    assert list(read_table(out, "variables").group) == ["u", "u", "v"]


def test_the_options_reach_the_names_layers_and_annotations_of_anndata(files, tmp_path):
    file = renamed(files / "csr.h5ad", tmp_path)
    check_fit(file, DATA[["x1", "x3"]] ** 3, "--sheet", "layers/cubes", "--ignore", "x2")
    check_fit(file, DATA[["x2", "x3"]], "--columns", "x2,*3")
    assert "no column 'x4'" in refusal(file, "--ignore", "x4")
    DATA.assign(arm=ARMS).to_csv(tmp_path / "twin.csv", index=False)
    ours, twin = (run_fit(each, "--gamma", 0.1, "--adjust", "arm")[0] / "precision.csv"
                  for each in (file, tmp_path / "twin.csv"))
    assert ours.read_text() == twin.read_text()


def test_a_long_window_of_zstd_is_read_or_unpacked_by_the_line_given(tmp_path):
    def pack(text):
        return subprocess.check_output(["zstd", "--long=28"], input=text)

    (tmp_path / "one.zst").write_bytes(pack(TEXT))
    check_fit(tmp_path / "one.zst")
    (tmp_path / "two.zst").write_bytes(pack(TEXT[:99]) + pack(TEXT[99:]))
    line = re.search("window of over 128 MiB.* in a shell: (.*)", refusal(tmp_path / "two.zst"))[1]
    subprocess.run(line, shell=True, check=True)
    check_fit(tmp_path / "two.zst.csv")


@pytest.mark.parametrize("dtype, gaps, attributes", [
    ("f8", [-999], {"missing_value": -999.0}),
    ("f4", [1e20, -99.9, -1e3], {"missing_value": [1e20, -99.9], "_FillValue": np.float32(-1e3)}),
    ("i2", [32766], {"missing_value": 32766, "scale_factor": 0.125, "add_offset": 5.0,
                     "valid_range": [-10.0, 10.0]}),
    ("f8", [-51, 51], {"valid_range": [-50, 50]}),
    ("f8", [-51, 51], {"valid_min": -50, "valid_max": 50}),
    ("f4", [9.969209968386869e36], {})])
def test_what_netcdf_declares_missing_is_missing(tmp_path, dtype, gaps, attributes):
    packed = (X - attributes.get("add_offset", 0)) / attributes.get("scale_factor", 1)
    with h5py.File(tmp_path / "x.nc", "w") as file:
        file["x"] = np.vstack([packed, *([1, gap, 2] for gap in gaps)]).astype(dtype)
        file["x"].attrs.update(attributes)
        file["station"] = [1, 2, 3]
        file["x"].dims[1].attach_scale(file["station"])
    check_fit(tmp_path / "x.nc", named=False)


def sas_with_deleted_rows(folder, layout, marked, declared):
    """Has haven write DATA among other rows, and marks those as SAS does when it deletes them."""
    rows = list(X)
    for place in (0, 9, 32):
        rows.insert(place, [50, -60, 70])
    pd.DataFrame(rows, columns=list(DATA)).to_csv(folder / "all.csv", index=False)
    run_r('haven::write_sas(read.csv("all.csv"), "all.sas7bdat")', folder)
    content = bytearray((folder / "all.sas7bdat").read_bytes())
    first, size = struct.unpack_from("<II", content, 196)
    counts, = struct.unpack_from("<Q", content, first + 40)
    subheaders, = struct.unpack_from("<H", content, first + 36)
    struct.pack_into("<Q", content, first + counts + 56, declared)
    plain = bytes(content[first + size + 40:][:33 * 24])
    marks = np.packbits(np.isin(range(33), marked)).tobytes()

    page, blocks, kind, top = first + size, 33, 0x180, 40
    if layout == "mixed":
        page, blocks, kind, top = first, subheaders + 33, 0x280, 40 + 24 * subheaders
        struct.pack_into("<Q", content, first + counts + 120, 33)
        struct.pack_into("<Q", content, 204, 1)
        del content[first + size:]
    struct.pack_into("<QHH", content, page + 24, 16, kind, blocks)
    struct.pack_into(f"{len(plain)}s16x5s", content, page + top, plain, marks)
    if layout == "compressed":
        struct.pack_into("<HHH", content, page + 32, 0x80, 33, 33)
        for i in range(33):
            at = size - 26 * (i + 1)
            # Twice "copy the next 12 bytes".
            content[page + at:page + at + 26] = b"".join(
                b"\x8b" + plain[24 * i + half:][:12] for half in (0, 12))
            struct.pack_into("<QQBB6x", content, page + 40 + 24 * i, at, 26, 4 + (i in marked), 1)
    (folder / "x.sas7bdat").write_bytes(content)
    return folder / "x.sas7bdat"


@pytest.mark.parametrize("layout", ["plain", "mixed", "compressed"])
def test_the_rows_that_sas_has_deleted_are_left_out(tmp_path, layout):
    file = sas_with_deleted_rows(tmp_path, layout, [0, 9, 32], 3)
    before = file.read_bytes()
    assert "left out 3 rows that the file marks as deleted" in check_fit(file)
    assert file.read_bytes() == before


def test_deleted_rows_of_sas_that_cannot_be_found_are_refused(tmp_path):
    assert "3 rows as deleted" in refusal(sas_with_deleted_rows(tmp_path, "plain", [9], 3))


def test_one_of_several_tables_is_chosen_by_the_flag_named(tmp_path):
    with h5py.File(tmp_path / "two.h5", "w") as file:
        file["a"], file["g/b"] = X ** 3, X
    np.savez(tmp_path / "two.npz", a=X ** 3, b=X)
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.csv", "1,2\n")
        archive.write(tmp_path / "two.h5", "two.h5")
    for name, sheet in [("two.h5", "/g/b"), ("two.npz", "b"), ("two.zip", "two.h5/g/b")]:
        assert "try --sheet NAME" in refusal(tmp_path / name)
        check_fit(tmp_path / name, DATA, "--sheet", sheet, named=False)


def test_an_infinite_value_in_an_array_is_settled_by_the_flag_named(tmp_path):
    np.save(tmp_path / "x.npy", np.vstack([X, [1, -np.inf, 2], [np.nan, 1, 2]]))
    assert re.search("observation 31 of 'V2' .* try --na=-inf", refusal(tmp_path / "x.npy"))
    check_fit(tmp_path / "x.npy", DATA, "--na=-inf", named=False)


def test_text_in_a_wrongly_declared_encoding_is_settled_by_the_flag_named(files, tmp_path):
    # Near the end of a text, libiconv would take the byte for a character that SPSS has cut short.
    (tmp_path / "x.sav").write_bytes((files / "data.sav").read_bytes().replace(b"a\tb", b"\xe9ab"))
    assert "try --encoding LATIN1" in refusal(tmp_path / "x.sav")
    check_fit(tmp_path / "x.sav", DATA, "--encoding", "LATIN1")


def write_database(file):
    with sqlite3.connect(file) as database:
        DATA.to_sql("my table", database, index=False)


def write_netcdf(file):
    with scipy.io.netcdf_file(file, "w") as out:
        out.createDimension("n", 30)
        out.createDimension("p", 3)
        out.createVariable("x", "d", ("n", "p"))[:] = X


def write_hdf5(file, data, **options):
    with h5py.File(file, "w") as out:
        out.create_dataset("x", data=data, **options)


def write_matlab_73(file):
    with h5py.File(file, "w", userblock_size=512) as out:
        out["x"] = X.T
    with open(file, "r+b") as out:
        out.write(b"MATLAB 7.3 MAT-file")


FOREIGN = {
    "ascii.rds": ("ascii = TRUE", None),
    "ascii2.rds": ("ascii = TRUE", None),
    "native.rds": ("xdr = FALSE", None),
    "data.RData": ("an R workspace", None),
    "two.xpt": ("several data sets", None),
    "data.dbf": ("a dBase table", None),
    "x.ods": ("an OpenDocument spreadsheet",
              lambda file: DATA.to_excel(file, index=False, startrow=2, engine="odf")),
    "x.mat": ("a MATLAB file", lambda file: scipy.io.savemat(file, {"x": X, "y": 1})),
    "x73.mat": ("a MATLAB 7.3 file", write_matlab_73),
    "it's \"x\".pkl": ("a Python pickle", lambda file: file.write_bytes(pickle.dumps(DATA))),
    "x.db": ("an SQLite database", write_database),
    "x.nc": ("a NetCDF file", write_netcdf),
    "frame.h5": ("a data frame that pandas", lambda file: DATA.to_hdf(file, "x")),
    "records.h5": ("a table of records", lambda file: write_hdf5(file, DATA.to_records(False))),
    "lzf.h5": ("the filter 'lzf'", lambda file: write_hdf5(file, X, compression="lzf")),
    "lzf.h5ad": ("the filter 'lzf'", lambda file: write_anndata(file, X, compression="lzf")),
    "x.npz": ("SciPy's", lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_matrix(X))),
    "records.npy": ("array of records", lambda file: np.save(file, DATA.to_records(False))),
    "objects.npy": ("Python objects", lambda file: np.save(file, X.astype(object))),
    "x.html": ("a web page", lambda file: file.write_text(f"<html>{DATA.to_html(index=False)}")),
    "x.xml": ("an XML document", lambda file: DATA.to_xml(file, index=False)),
}


def converted(file, message):
    """Runs the line that a refusal ends with, and returns the file that it makes."""
    language, line = re.search(r" in (R|Python): (.*)", message).groups()
    before = set(file.parent.iterdir())
    if language == "R":
        run_r(line, file.parent)
    else:
        exec(line, {})
    return (set(file.parent.iterdir()) - before).pop()


@pytest.mark.parametrize("name", FOREIGN)
def test_another_format_is_refused_by_name_with_a_line_that_converts_it(files, tmp_path, name):
    kind, write = FOREIGN[name]
    file = tmp_path / name
    if write is None:
        shutil.copy(files / name, file)
    else:
        write(file)
    message = refusal(file)
    assert kind in message
    check_fit(converted(file, message), named=False)


def test_an_old_workbook_is_converted_by_the_line_given(tmp_path):
    file = renamed(SAVED / "libreoffice.xls", tmp_path)
    ours, twin = (run_fit(each, "--gamma", 0.1)[0] / "precision.csv" for each in (
        converted(file, refusal(file)), shutil.copy(SAVED / "libreoffice.xlsx", tmp_path / "twin")))
    assert ours.read_text() == twin.read_text()


def write_endless_text(file, opener):
    with opener(file) as out:
        for _ in range(40):
            out.write(b"\n" * (1 << 20))


def write_huge_npy(file):
    with gzip.open(file, "wb") as out:
        np.lib.format.write_array_header_1_0(
            out, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**4)})


def write_unfilled_hdf5(file):
    with h5py.File(file, "w") as out:
        out.create_dataset("x", (10**6, 10**4), "f8", chunks=(10, 10))[0, 0] = 1


def write_huge_zip(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        write_endless_text("x.csv", lambda name: archive.open(name, "w"))


def cap_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))


@caps_memory
@pytest.mark.parametrize("write", [
    lambda file: file.write_bytes(bz2.compress(b"\n" * (1 << 20)) * 5000),
    lambda file: file.write_bytes(lzma.compress(b"\n" * (1 << 20)) * 5000),
    write_huge_zip, write_huge_npy, write_unfilled_hdf5], ids=["bzip2", "xz", "zip", "npy", "hdf5"])
def test_a_file_that_would_expand_past_the_limit_is_refused_under_a_memory_cap(tmp_path, write):
    write(tmp_path / "file")
    assert "200 times" in refusal(tmp_path / "file", "--threads", 1, preexec_fn=cap_memory)


@caps_memory
def test_a_sparse_matrix_past_the_limit_is_read_in_part_by_the_flag_named(tmp_path):
    wide = scipy.sparse.coo_matrix(np.tile(X, (10, 1)))
    wide.resize(300, 500_000)
    scipy.io.mmwrite(tmp_path / "wide.mtx", wide)
    assert re.search("expand to 1.2 GB.* try --columns",
                     refusal(tmp_path / "wide.mtx", "--threads", 1, preexec_fn=cap_memory))
    check_fit(tmp_path / "wide.mtx", DATA, "--columns", "V1,V2,V3", "--threads", 1, named=False,
              preexec_fn=cap_memory)
