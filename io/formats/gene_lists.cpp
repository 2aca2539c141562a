#include "io/formats/gene_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "io/formats/compression.hpp"
#include "io/formats/text_cells.hpp"
#include "io/lines.hpp"

namespace eagl::io {
namespace {

// What stands before "matrix.mtx" in the path. None for a file of another name.
std::optional<std::string> before_matrix_name(const std::string& path) {
  for (const std::string_view name : {"matrix.mtx", "matrix.mtx.gz"}) {
    if (path.ends_with(name)) {
      return path.substr(0, path.size() - name.size());
    }
  }
  return std::nullopt;
}

// The path of a list, plain or gzipped, or "" if there is none.
std::string find_list(const std::string& path) {
  std::error_code absent;
  return std::filesystem::is_regular_file(path, absent)           ? path
         : std::filesystem::is_regular_file(path + ".gz", absent) ? path + ".gz"
                                                                  : "";
}

// A line has one name, or else a gene's identifier and then its symbol. Stops past `most` of them.
std::vector<std::string> read_list(const std::string& path, std::int64_t most,
                                   const ReadOptions& options) {
  const Opening list{.source = path, .options = options};
  Bytes file(path);
  std::optional<Bytes> unpacked;
  if (recognise(file.start(), list) == Kind::gzip) {
    unpacked.emplace(path, decompress(Kind::gzip, file, file, list));
  }

  Lines lines(unpacked ? *unpacked : file, options.format.encoding, options.limits);
  std::vector<std::string> names;
  for (std::string line; std::ssize(names) <= most && lines.next(line);) {
    const std::string_view cells = trim(line);
    const std::string_view name = cells.substr(cells.find('\t') + 1);
    if (!name.empty()) {
      names.push_back(as_name(name.substr(0, name.find('\t'))));
    }
  }
  return names;
}

}  // namespace

std::string matrix_in_folder(const std::string& path) {
  std::error_code no_folder;
  std::vector<std::string> matrices;
  for (const auto& entry : std::filesystem::directory_iterator(path, no_folder)) {
    const std::string name = entry.path().filename();
    if (before_matrix_name(name) && !name.starts_with('.')) {
      matrices.push_back(name);
    }
  }
  std::ranges::sort(matrices);
  if (matrices.size() > 1) {
    throw std::invalid_argument(
        fmt::format("{} holds the matrices {}; give the path of one", path, list_names(matrices)));
  }
  return matrices.empty() ? path : (std::filesystem::path(path) / matrices[0]).string();
}

void add_gene_names(Array& array, Opening& opening) {
  const std::optional<std::string> start = before_matrix_name(opening.source);
  if (!start || opening.options.square) {
    return;
  }
  std::string genes = find_list(*start + "features.tsv");
  genes = genes.empty() ? find_list(*start + "genes.tsv") : genes;
  if (genes.empty()) {
    return;
  }

  const auto names_in = [&](const std::string& list) {
    return read_list(list, std::max(array.rows, array.columns), opening.options);
  };
  const std::string cells = find_list(*start + "barcodes.tsv");
  array.row_names = names_in(genes);
  array.column_names = cells.empty() ? array.column_names : names_in(cells);
  opening.notes.push_back("read the genes' names from " + genes);

  // Some other programs write the same files with a cell in each row.
  if (std::ssize(array.row_names) == array.rows) {
    opening.take_rows_as_genes();
  } else {
    std::swap(array.row_names, array.column_names);
  }
  const auto fits = [&](const std::vector<std::string>& names, std::int64_t size) {
    return std::ssize(names) == size || (names.empty() && cells.empty());
  };
  if (!fits(array.row_names, array.rows) || !fits(array.column_names, array.columns)) {
    opening.refuse(fmt::format(
        "its {} rows and {} columns do not match the lines of {}{}. Give each list one line for "
        "each name and no header, or move the matrix to a folder of its own",
        array.rows, array.columns, genes, cells.empty() ? "" : " and " + cells));
  }
}

}  // namespace eagl::io
