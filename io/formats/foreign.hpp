#pragma once

#include <string_view>

#include "io/formats/opening.hpp"

// The formats that are refused by name, each with the line that converts it.
namespace eagl::io {

struct Foreign {
  std::string_view name;
  std::string_view remedy;  // in which <IN> and <OUT> stand for the two files' names, in quotes
};

[[noreturn]] void refuse_foreign(const Foreign& format, const Opening& opening);

// For a format that another build would read.
[[noreturn]] void refuse_without(std::string_view library, const Foreign& format,
                                 const Opening& opening);

// As R and Python both read it.
std::string string_literal(std::string_view text);

namespace foreign {

// Cell by cell, so that the reader finds the header below any titles.
inline constexpr std::string_view kConvertSheet =
    "Convert its first sheet in Python: import pandas; "
    "pandas.read_excel(<IN>, header=None).to_csv(<OUT>, header=False, index=False)";

inline constexpr std::string_view kConvertRds = "Convert it in R: write.csv(readRDS(<IN>), <OUT>)";
inline constexpr std::string_view kSaveTable =
    "Save one data frame, or the result of as.matrix(), with saveRDS(). See what the file holds "
    "in R: str(readRDS(<IN>), max.level = 1)";

inline constexpr Foreign kXls = {
    "an Excel 97-2003 workbook, or an Office file with a password",
    R"(Convert its first sheet in R: write.table(sapply(readxl::read_xls(<IN>, col_names = FALSE, )"
    R"(col_types = "list"), sapply, as.character), <OUT>, sep = ",", na = "", row.names = FALSE, )"
    R"(col.names = FALSE, qmethod = "double"))"};
inline constexpr Foreign kXlsb = {"a binary Excel workbook", kConvertSheet};
inline constexpr Foreign kOds = {"an OpenDocument spreadsheet", kConvertSheet};
inline constexpr Foreign kFeather = {
    "an Arrow or Feather file",
    "Convert it in Python: import pandas; pandas.read_feather(<IN>).to_csv(<OUT>)"};
inline constexpr Foreign kRData = {
    "an R workspace",
    "Convert its first table in R: write.csv(Find(function(x) length(dim(x)) == 2, "
    "mget(load(<IN>))), <OUT>)"};
inline constexpr Foreign kRdsAscii = {"an R object that was saved with ascii = TRUE", kConvertRds};
inline constexpr Foreign kRdsNative = {"an R object that was serialized with xdr = FALSE",
                                       kConvertRds};
inline constexpr Foreign kRTextMatrix = {"an R matrix of something other than real numbers",
                                         kConvertRds};
inline constexpr Foreign kRList = {"an R list", kSaveTable};
inline constexpr Foreign kROther = {"an R object other than a data frame or a plain matrix",
                                    kSaveTable};
inline constexpr Foreign kRUnknownPart = {
    "an R object that holds compiled code or another unusual part, as a fitted model may",
    "Save only the data with saveRDS(), or if it is a table, convert it in R: "
    "write.csv(readRDS(<IN>), <OUT>)"};
inline constexpr Foreign kMatlab = {
    "a MATLAB file",
    "Convert its largest matrix in Python: import numpy, scipy.io; numpy.savetxt(<OUT>, "
    R"(max(scipy.io.loadmat(<IN>).values(), key=numpy.size), delimiter=","))"};
inline constexpr Foreign kMatlab73 = {
    "a MATLAB 7.3 file",
    "Convert its largest matrix in Python: import h5py, numpy; numpy.savetxt(<OUT>, "
    R"(max(h5py.File(<IN>).values(), key=lambda x: getattr(x, "size", 0))[:].T, delimiter=","))"};
inline constexpr Foreign kPickle = {
    "a Python pickle",
    "Loading such a file can run code that it contains. If you trust it, convert it in Python: "
    "import pandas; pandas.DataFrame(pandas.read_pickle(<IN>)).to_csv(<OUT>)"};
inline constexpr Foreign kSqlite = {
    "an SQLite database",
    "Convert its first table in Python: import pandas, sqlite3; db = sqlite3.connect(<IN>); "
    R"(pandas.read_sql("select * from [%s]" % db.execute("select tbl_name from sqlite_master"))"
    ".fetchone(), db).to_csv(<OUT>)"};
inline constexpr Foreign kNetcdf = {
    "a NetCDF file",
    "Convert its largest variable in Python: import numpy, scipy.io; x = max((v[:] for v in "
    "scipy.io.netcdf_file(<IN>, mmap=False, maskandscale=True).variables.values() if v.shape), "
    "key=numpy.size); numpy.savetxt(<OUT>, numpy.ma.filled(x * 1.0, numpy.nan)"
    R"(.reshape(len(x), -1), delimiter=","))"};
inline constexpr Foreign kDbase = {"a dBase table",
                                   "Convert it in R: write.csv(foreign::read.dbf(<IN>), <OUT>)"};
inline constexpr Foreign kSasLibrary = {
    "a SAS transport file with several data sets",
    "Convert the first in R: write.csv(foreign::read.xport(<IN>)[[1]], <OUT>)"};
inline constexpr Foreign kPandasHdf5 = {
    "a data frame that pandas stored in HDF5",
    "Convert it in Python: import pandas; pandas.read_hdf(<IN>).to_csv(<OUT>)"};
inline constexpr Foreign kSparseNpz = {
    "a sparse matrix of SciPy's",
    "Convert it in Python: import numpy, scipy.sparse; numpy.savetxt(<OUT>, "
    R"(scipy.sparse.load_npz(<IN>).toarray(), delimiter=","))"};
inline constexpr Foreign kNpyRecords = {
    "a NumPy array of records or text",
    "Convert it in Python: import numpy, pandas; pandas.DataFrame(numpy.load(<IN>)).to_csv(<OUT>)"};
inline constexpr Foreign kNpyObjects = {
    "a NumPy array of Python objects",
    "Loading such a file can run code that it contains. If you trust it, convert it in Python: "
    "import numpy, pandas; pandas.DataFrame(numpy.load(<IN>, allow_pickle=True)).to_csv(<OUT>)"};
inline constexpr Foreign kHtml = {
    "a web page",
    "A failed download often gives one. If it is the right file, convert its first table in "
    "Python: import pandas; pandas.read_html(<IN>)[0].to_csv(<OUT>)"};
inline constexpr Foreign kXml = {
    "an XML document",
    "If it has an element for each row, convert it in Python: import pandas; "
    "pandas.read_xml(<IN>).to_csv(<OUT>)"};

inline constexpr Foreign kTar = {"a tar archive", "Unpack it in R: untar(<IN>)"};
inline constexpr Foreign kSevenZip = {"a 7-Zip archive", "Unpack it first"};
inline constexpr Foreign kRar = {"a RAR archive", "Unpack it first"};
inline constexpr Foreign kLz4 = {"compressed with LZ4",
                                 "Unpack it in a shell: lz4 -dc <IN> > <OUT>"};
inline constexpr Foreign kCompress = {"compressed with Unix compress",
                                      "Unpack it in a shell: gzip -dc <IN> > <OUT>"};
inline constexpr Foreign kPdf = {"a PDF document", "Ask its source for the table as CSV"};
inline constexpr Foreign kImage = {"an image", "Ask its source for the table as CSV"};
inline constexpr Foreign kDocument = {"a text document or presentation",
                                      "Copy the table into a spreadsheet"};

// These are read, unless the build lacks their library.
inline constexpr Foreign kBzip2 = {"compressed with bzip2",
                                   "Unpack it in a shell: bzip2 -dc <IN> > <OUT>"};
inline constexpr Foreign kXz = {"compressed with xz", "Unpack it in a shell: xz -dc <IN> > <OUT>"};
inline constexpr Foreign kZstd = {"compressed with zstd",
                                  "Unpack it in a shell: zstd -dc <IN> > <OUT>"};
inline constexpr Foreign kZip = {"a spreadsheet workbook or a zip archive",
                                 "Save the sheet as CSV, or unpack the archive"};
inline constexpr Foreign kXlsx = {"an Excel workbook", kConvertSheet};
inline constexpr Foreign kHdf5 = {"an HDF5 file", "Save its table as CSV or .npy"};
inline constexpr Foreign kSpss = {"an SPSS file",
                                  "Convert it in R: write.csv(haven::read_sav(<IN>), <OUT>)"};
inline constexpr Foreign kSpssPortable = {
    "a portable SPSS file", "Convert it in R: write.csv(haven::read_por(<IN>), <OUT>)"};
inline constexpr Foreign kStata = {"a Stata file",
                                   "Convert it in R: write.csv(haven::read_dta(<IN>), <OUT>)"};
inline constexpr Foreign kSas = {"a SAS file",
                                 "Convert it in R: write.csv(haven::read_sas(<IN>), <OUT>)"};
inline constexpr Foreign kSasTransport = {
    "a SAS transport file", "Convert it in R: write.csv(haven::read_xpt(<IN>), <OUT>)"};

}  // namespace foreign
}  // namespace eagl::io
