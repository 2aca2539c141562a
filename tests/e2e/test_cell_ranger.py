"""The counts that Cell Ranger writes, as HDF5 and as a folder."""
import gzip
import io
import shutil

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from formats import DATA, check_fit, refusal

X = DATA.to_numpy()


@pytest.mark.parametrize("group, names", [("matrix", "features/name"), ("GRCh38", "gene_names")])
def test_the_genes_of_cell_ranger_are_the_variables(tmp_path, group, names):
    genes = scipy.sparse.csc_matrix(X.T)
    with h5py.File(tmp_path / "matrix.h5", "w") as file:
        for part in ("data", "indices", "indptr", "shape"):
            file[f"{group}/{part}"] = getattr(genes, part)
        file[f"{group}/barcodes"] = np.array([f"AC-{i}" for i in range(30)], "S")
        file[f"{group}/{names}"] = np.array(["x1", "x2", "x1"], "S")
    expected = DATA.rename(columns={"x3": "x1.1"})
    assert "a gene in each row" in check_fit(tmp_path / "matrix.h5", expected)
    check_fit(tmp_path / "matrix.h5", expected, "--transpose")


def write_gene_folder(folder, start="", genes="features.tsv", end="", matrix=X.T):
    folder.mkdir(exist_ok=True)
    kind = "\tGene Expression" if genes == "features.tsv" else ""
    market = io.BytesIO()
    scipy.io.mmwrite(market, scipy.sparse.coo_matrix(matrix))
    contents = {"matrix.mtx": market.getvalue(),
                genes: "".join(f"ID{i}\tx{i % 2 + 1}{kind}\n" for i in range(3)).encode(),
                "barcodes.tsv": "".join(f"AC-{i}\n" for i in range(30)).encode()}
    for name, content in contents.items():
        (folder / f"{start}{name}{end}").write_bytes(gzip.compress(content) if end else content)
    return folder / f"{start}matrix.mtx{end}"


@pytest.mark.parametrize("layout", [
    {"genes": "genes.tsv"}, {"end": ".gz"}, {"start": "GSM1_", "end": ".gz"}, {"matrix": X}],
    ids=["version 2", "version 3", "GEO", "a cell in each row"])
def test_a_folder_of_cell_ranger_and_its_matrix_have_the_names_of_the_genes(tmp_path, layout):
    matrix = write_gene_folder(tmp_path / "counts", **layout)
    for path in (tmp_path / "counts", matrix):
        check_fit(path, DATA.rename(columns={"x3": "x1.1"}))


def test_a_folder_with_several_matrices_or_the_wrong_names_is_refused(tmp_path):
    short = write_gene_folder(tmp_path / "counts", "a_", matrix=X.T[:2])
    write_gene_folder(tmp_path / "counts", "b_")
    assert "'a_matrix.mtx' and 'b_matrix.mtx'; give the path" in refusal(tmp_path / "counts")
    assert "2 rows and 30 columns do not match the lines" in refusal(short)
    check_fit(shutil.move(short, tmp_path / "matrix.mtx"), DATA[["x1", "x2"]], "--transpose",
              named=False)
