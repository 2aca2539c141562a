#include "io/formats/hdf5_matrix.hpp"

#ifdef EAGL_HAS_HDF5

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats/foreign.hpp"
#include "io/formats/text_cells.hpp"

namespace eagl::io {
namespace {

// 10x Genomics' Cell Ranger has a gene in each row, and its shape and names beside the entries.
bool is_cell_ranger(const Node& node) {
  return !node.is_dataset() && node.has("barcodes") && node.has("indptr") && node.has("shape");
}

// "csr" or "csc" for a group that holds a sparse matrix. The second name is AnnData's before 0.7.
std::string sparse_format(const Node& node) {
  if (is_cell_ranger(node)) {
    return "csc";
  }
  const std::string format = node.text_attribute(
      node.has_attribute("h5sparse_format") ? "h5sparse_format" : "encoding-type");
  return format.starts_with("csr") || format.starts_with("csc") ? format.substr(0, 3) : "";
}

bool is_matrix(const Node& node) {
  return node.is_dataset() ? node.shape().size() == 2 && node.holds_numbers()
                           : !sparse_format(node).empty();
}

bool is_anndata(const Node& file) {
  return file.has("obs") && file.has("var") &&
         (file.has("X") || file.text_attribute("encoding-type") == "anndata");
}

std::vector<std::string> list_matrices(const Node& file, const Opening& opening) {
  std::vector<std::string> matrices;
  std::string records;
  for (const std::string& path : file.descendants()) {
    const Node node = file.at(path);
    if (node.has_attribute("pandas_type")) {
      refuse_foreign(foreign::kPandasHdf5, opening);
    }
    if (is_matrix(node)) {
      matrices.push_back(path);
    } else if (node.is_dataset() && node.has_field("") && records.empty()) {
      records = path;
    }
  }

  if (matrices.empty() && !records.empty()) {
    const std::string remedy = fmt::format(
        "Convert it in Python: import h5py, pandas; pandas.DataFrame(h5py.File(<IN>)[{}][:])"
        ".to_csv(<OUT>)",
        string_literal(records));
    refuse_foreign({"an HDF5 file with a table of records", remedy}, opening);
  }
  if (matrices.empty()) {
    opening.refuse("the HDF5 file has no dataset of numbers in two dimensions");
  }
  return matrices;
}

std::string choose_matrix(const Node& file, Opening& opening) {
  std::vector<std::string> matrices = list_matrices(file, opening);
  std::string& sheet = opening.options.format.sheet;
  sheet.erase(0, sheet.find_first_not_of('/'));
  if (!sheet.empty() && file.has(sheet) && is_matrix(file.at(sheet))) {
    return sheet;
  }

  std::string usual = matrices.size() == 1 ? matrices[0] : (is_anndata(file) ? "X" : "");
  if (!sheet.empty() || std::ranges::count(matrices, usual) == 0) {
    opening.refuse_choice("dataset", matrices);
  }
  std::erase(matrices, usual);
  opening.note_choice("dataset", usual, matrices);
  return usual;
}

// One of AnnData's tables, obs or var: a group of columns, or before 0.7 a dataset of records.
class Annotations {
 public:
  Annotations(const Node& file, std::string path, std::int64_t size, const Opening& opening)
      : file_(file),
        path_(std::move(path)),
        table_(file.at(path_)),
        size_(size),
        opening_(opening) {}

  std::vector<std::string> names() const {
    const std::string index = table_.is_dataset() ? "index" : table_.text_attribute("_index");
    return has(index) ? column(index) : std::vector<std::string>();
  }

  bool has(const std::string& name) const {
    return !name.empty() && (table_.is_dataset() ? table_.has_field(name) : table_.has(name));
  }

  bool is_category(const std::string& name) const { return file_.has(categories_of(name)); }

  std::vector<std::string> categories(const std::string& name) const {
    return categories_at(categories_of(name));
  }

  std::vector<std::string> column(const std::string& name) const {
    const std::string path = path_ + '/' + name;
    if (table_.is_dataset()) {
      return decoded(cells(path_, name), categories_of(name));
    }
    if (table_.at(name).is_dataset()) {
      return decoded(cells(path), categories_of(name));
    }
    if (file_.has(path + "/codes")) {
      return decoded(cells(path + "/codes"), categories_of(name));
    }

    std::vector<std::string> values = cells(path + "/values");
    const std::vector<std::string> mask = cells(path + "/mask");
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = mask[k] == "0" ? values[k] : "";
    }
    return values;
  }

 private:
  // Where a column's categories are, if it has any. Each version of AnnData has its own place.
  std::string categories_of(const std::string& name) const {
    if (table_.is_dataset()) {
      return "uns/" + name + "_categories";
    }
    return path_ +
           (table_.at(name).is_dataset() ? "/__categories/" + name : '/' + name + "/categories");
  }

  std::vector<std::string> labels(const std::string& path, const std::string& field = "") const {
    const Node dataset = open_dataset(file_, path, opening_);
    const std::vector<std::int64_t> shape = dataset.shape();
    if (shape.size() != 1) {
      throw std::runtime_error(path + " is not a list");
    }
    opening_.check_memory(dataset.full_bytes() + 100.0 * static_cast<double>(shape[0]));
    std::vector<std::string> all = dataset.cells(field);
    std::ranges::transform(all, all.begin(), as_name);
    return all;
  }

  std::vector<std::string> cells(const std::string& path, const std::string& field = "") const {
    std::vector<std::string> all = labels(path, field);
    if (std::ssize(all) != size_) {
      throw std::runtime_error(fmt::format("{} has {} entries for {}", path, all.size(), size_));
    }
    return all;
  }

  std::vector<std::string> categories_at(const std::string& path) const {
    return labels(file_.at(path).is_dataset() ? path : path + "/values");
  }

  // Codes count the categories from 0, and -1 is missing.
  std::vector<std::string> decoded(std::vector<std::string> codes, const std::string& path) const {
    if (!file_.has(path)) {
      return codes;
    }
    const std::vector<std::string> categories = categories_at(path);
    for (std::string& cell : codes) {
      const double code = parse_number(cell, {}).value_or(-1);
      if (code >= static_cast<double>(categories.size())) {
        throw std::runtime_error(path + " lacks a category");
      }
      cell = code < 0 ? "" : categories[static_cast<std::size_t>(code)];
    }
    return codes;
  }

  const Node& file_;
  std::string path_;
  Node table_;
  std::int64_t size_;
  const Opening& opening_;
};

// The tables that describe the rows and the columns of one of AnnData's matrices, or "".
std::pair<std::string, std::string> tables_of(const std::string& path) {
  if (path == "X" || path.starts_with("layers/")) {
    return {"obs", "var"};
  }
  if (path == "raw/X" || path == "raw.X") {
    return {"obs", path.substr(0, 4) + "var"};
  }
  for (const std::string side : {"obs", "var"}) {
    if (path.starts_with(side + "m/") || path.starts_with(side + "p/")) {
      return {side, path[3] == 'p' ? side : ""};
    }
  }
  return {};
}

void add_annotations(const Node& file, const std::string& path, Array& array,
                     const Opening& opening) {
  const auto add = [&](const std::string& table, std::int64_t size, bool of_observations) {
    if (table.empty() || !file.has(table)) {
      return std::vector<std::string>();
    }
    const Annotations annotations(file, table, size, opening);
    for (const std::string& name : opening.options.text) {
      if (of_observations && annotations.has(name)) {
        array.annotations[name] = annotations.column(name);
        if (annotations.is_category(name)) {
          array.categories[name] = annotations.categories(name);
        }
      }
    }
    return annotations.names();
  };
  const auto [of_rows, of_columns] = tables_of(path);
  array.row_names = add(of_rows, array.rows, !opening.options.transpose);
  array.column_names = add(of_columns, array.columns, opening.options.transpose);
}

void add_cell_ranger_names(const Node& file, Hdf5Matrix& matrix, const Opening& opening) {
  Array& array = matrix.array;
  const Annotations genes(file, matrix.path, array.rows, opening);
  const char* names = genes.has("gene_names") ? "gene_names" : "features/name";
  array.row_names = genes.has(names) ? genes.column(names) : array.row_names;
  array.column_names = Annotations(file, matrix.path, array.columns, opening).column("barcodes");
}

std::vector<double> sparse_shape(const Node& group) {
  if (!is_cell_ranger(group)) {
    return group.number_attribute(group.has_attribute("shape") ? "shape" : "h5sparse_shape");
  }
  std::vector<double> shape;
  if (const Node sizes = group.at("shape"); sizes.shape() == std::vector<std::int64_t>{2}) {
    shape.resize(2);
    sizes.read(0, 2, shape.data());
  }
  return shape;
}

void describe_sparse(const Node& file, Hdf5Matrix& matrix, const Opening& opening) {
  const Node group = file.at(matrix.path);
  const std::vector<double> shape = sparse_shape(group);
  if (shape.size() != 2 || !(std::abs(shape[0]) + std::abs(shape[1]) < 1e18)) {
    throw std::runtime_error("the sparse matrix has no shape");
  }
  Array& array = matrix.array;
  array.rows = static_cast<std::int64_t>(shape[0]);
  array.columns = static_cast<std::int64_t>(shape[1]);
  matrix.by_rows = sparse_format(group) == "csr";

  const Node data = open_dataset(file, matrix.path + "/data", opening);
  const std::vector<std::int64_t> starts = {1 + (matrix.by_rows ? array.rows : array.columns)};
  if (data.shape().size() != 1 || group.at("indices").shape() != data.shape() ||
      group.at("indptr").shape() != starts) {
    throw std::runtime_error("the arrays that make up the sparse matrix have inconsistent sizes");
  }
  array.entries = data.shape()[0];
  array.single = data.is_single();
}

}  // namespace

Node open_dataset(const Node& file, const std::string& path, const Opening& opening) {
  Node dataset = file.at(path);
  if (const std::string filter = dataset.missing_filter(); !filter.empty()) {
    const std::string name = fmt::format("an HDF5 file with the filter {}", quote(filter));
    refuse_foreign(
        {name, is_anndata(file) ? "Save it again in Python: import anndata; "
                                  "anndata.read_h5ad(<IN>).write_h5ad(<IN> + \".h5ad\")"
                                : fmt::format("Convert it in Python: import h5py, numpy; "
                                              "numpy.savetxt(<OUT>, h5py.File(<IN>)[{}])",
                                              string_literal(path))},
        opening);
  }

  const Limits& limits = opening.options.limits;
  const double full = dataset.full_bytes();
  const double stored = dataset.stored_bytes();
  if (stored == 0 && full > 0) {
    opening.refuse(fmt::format("the file holds no values for the dataset {}", quote(path)));
  }
  if (full > kFreeMatrixBytes && full > stored * limits.expansion) {
    opening.refuse(fmt::format(
        "the dataset {} would expand to {}, over {} times its size in the file and past the limit "
        "of {}; save it without compression",
        quote(path), format_bytes(full), limits.expansion, format_bytes(kFreeMatrixBytes)));
  }
  return dataset;
}

Hdf5Matrix find_matrix(const Node& file, Opening& opening) {
  Hdf5Matrix matrix{.path = choose_matrix(file, opening)};
  if (file.at(matrix.path).is_dataset()) {
    const Node dataset = open_dataset(file, matrix.path, opening);
    const std::vector<std::int64_t> shape = dataset.shape();
    matrix.array = {.rows = shape[0], .columns = shape[1], .single = dataset.is_single()};
  } else {
    describe_sparse(file, matrix, opening);
  }
  if (is_cell_ranger(file.at(matrix.path))) {
    opening.take_rows_as_genes();
  }
  check_shape(matrix.array.rows, matrix.array.columns, opening);
  if (is_anndata(file)) {
    add_annotations(file, matrix.path, matrix.array, opening);
  } else if (is_cell_ranger(file.at(matrix.path))) {
    add_cell_ranger_names(file, matrix, opening);
  }
  return matrix;
}

}  // namespace eagl::io

#endif
