#include "cli/fit_output.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/report.hpp"
#include "jobs/data/writer.hpp"
#include "store/catalog.hpp"
#include "store/reader.hpp"

namespace eagl::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kLargestDenseFile = 5000;
constexpr std::size_t kEdgesShown = 10;
constexpr std::array kFiles = {"precision.csv", "precision.mtx", "edges.csv", "report.html"};

template <typename T>
std::vector<T> column(const store::Reader& reader, const char* table, const char* name) {
  return std::get<std::vector<T>>(reader.column(table, name));
}

// A fit has one row of results.
template <typename T>
T result(const store::Reader& reader, const char* name) {
  return column<T>(reader, "results", name).at(0);
}

SparseSymmetric read_estimate(const store::Reader& reader, int size) {
  const auto rows = column<std::int64_t>(reader, "estimates/entries", "i");
  const auto columns = column<std::int64_t>(reader, "estimates/entries", "j");
  const auto values = column<double>(reader, "estimates/entries", "value");
  SparseSymmetric precision{size, std::vector<Entry>(values.size())};
  for (std::size_t k = 0; k < values.size(); ++k) {
    precision.entries[k] = {static_cast<int>(rows[k] - 1), static_cast<int>(columns[k] - 1),
                            values[k]};
  }
  return precision;
}

void print_gamma(const store::Reader& reader, std::int64_t edges) {
  const auto selector = result<std::string>(reader, "selector");
  if (selector == "none") {
    return;
  }
  fmt::print("gamma        {:.4g}, {}\n", result<double>(reader, "gamma"),
             selector == "fixed" ? "as given" : "selected by " + selector);

  const auto end = selector == "fixed" ? "interior" : result<std::string>(reader, "grid_end");
  if (end == "sparse") {
    fmt::print("             at the sparse end of the grid: {}\n",
               edges == 0 ? "an empty graph fits best" : "the largest gamma tried");
  } else if (end == "dense") {
    fmt::print("             at the dense end of the grid: the densest graph tried fits best\n");
  }
}

void print_strongest(const SparseSymmetric& precision, const std::vector<std::string>& names) {
  std::vector<Entry> strongest(kEdgesShown);
  const auto strength = [](const Entry& edge) { return std::abs(edge.value); };
  const auto end = std::ranges::partial_sort_copy(partial_correlations(precision), strongest,
                                                  std::greater(), strength, strength)
                       .out;
  strongest.erase(end, strongest.end());
  if (!strongest.empty()) {
    fmt::print("\nstrongest edges, by partial correlation\n");
  }
  for (const Entry& edge : strongest) {
    fmt::print("  {:+.3f}  {} -- {}\n", edge.value, names[edge.row], names[edge.column]);
  }
}

void print_summary(const store::Reader& reader, const SparseSymmetric& precision,
                   const std::vector<std::string>& names) {
  const std::int64_t p = precision.size;
  const std::int64_t edges = edge_count(precision);
  const double alpha = result<double>(reader, "alpha");
  fmt::print("data         {} rows, {} variable{}\n", result<std::int64_t>(reader, "n"), p,
             p == 1 ? "" : "s");
  fmt::print("method       {}{}\n", result<std::string>(reader, "method"),
             std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha));
  print_gamma(reader, edges);
  fmt::print("edges        {} of {} possible\n", edges, p * (p - 1) / 2);

  const double kkt = result<double>(reader, "kkt");
  fmt::print("certificate  {}{}\n", result<std::string>(reader, "status"),
             std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
  print_strongest(precision, names);
}

}  // namespace

void protect_users_files(const fs::path& directory, const std::vector<std::string>& inputs,
                         bool overwrite) {
  const store::Catalog catalog = store::read_catalog({directory});
  for (const store::StoredManifest& manifest : catalog.manifests) {
    const auto kind = manifest.attributes.find("kind");
    if (!catalog.shards.empty() && kind != manifest.attributes.end() && kind->second != "fit") {
      throw std::invalid_argument(
          fmt::format("{} holds a {} study, which no fit replaces; choose another --out",
                      directory.string(), kind->second));
    }
  }

  std::error_code ignored;
  const bool has_store =
      !catalog.manifests.empty() || fs::exists(directory / "results.h5", ignored);
  for (const char* name : kFiles) {
    const fs::path file = directory / name;
    for (const std::string& input : inputs) {
      if (fs::equivalent(input, file, ignored)) {
        throw std::invalid_argument(
            fmt::format("the results would replace the input {}; choose another --out", input));
      }
    }
    if (!has_store && !overwrite && fs::exists(file, ignored)) {
      throw std::invalid_argument(
          fmt::format("{} exists and is not from a fit; choose another --out, or add --overwrite",
                      file.string()));
    }
  }
}

void remove_fit_files(const fs::path& directory) {
  for (const char* name : kFiles) {
    fs::remove(directory / name);
  }
}

void publish_fit(const fs::path& results) {
  const fs::path directory = results.parent_path();
  const store::Reader reader(results);

  if (!reader.has("estimates/entries") || reader.rows("estimates/entries") == 0) {
    const std::string message =
        "there is no estimate: " + column<std::string>(reader, "failures", "reason").at(0);
    if (reader.has("results") && reader.rows("results") > 0) {
      throw std::runtime_error(message);
    }
    throw std::invalid_argument(message);  // the estimator itself refused the problem
  }

  const auto names = column<std::string>(reader, "variables", "name");
  const SparseSymmetric precision = read_estimate(reader, static_cast<int>(names.size()));
  const bool dense = precision.size <= kLargestDenseFile;
  const fs::path matrix = directory / (dense ? "precision.csv" : "precision.mtx");
  const fs::path edges = directory / "edges.csv";
  fs::remove(directory / (dense ? "precision.mtx" : "precision.csv"));
  jobs::write_file(matrix, [&](std::ostream& out) {
    (dense ? jobs::write_matrix_csv : jobs::write_matrix_market)(out, precision, names);
  });
  jobs::write_file(edges, [&](std::ostream& out) { jobs::write_edges_csv(out, precision, names); });

  print_summary(reader, precision, names);
  const fs::path report = analysis::write_report(directory);
  fmt::print("\nfiles\n");
  for (const fs::path& file : {matrix, edges, results, report}) {
    fmt::print("  {}\n", file.string());
  }
}

}  // namespace eagl::cli
