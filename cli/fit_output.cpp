#include "cli/fit_output.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <future>

#include "analysis/report.hpp"
#include "io/writer.hpp"
#include "store/catalog.hpp"

namespace eagl::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kLargestDenseFile = 5000;
constexpr std::size_t kEdgesShown = 10;
constexpr std::array kFiles = {"precision.csv", "precision.mtx", "edges.csv", "report.html"};

// A fit has one row of results.
void print_gamma(const analysis::Frame& result, std::int64_t edges) {
  const std::string& selector = result.text("selector")[0];
  if (selector == "none") {
    return;
  }
  fmt::print("gamma        {:.4g}, {}\n", result.number("gamma", 0),
             selector == "fixed" ? "as given" : "selected by " + selector);

  const auto end = selector == "fixed" ? "interior" : result.text("grid_end")[0];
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

void print_notes(const analysis::Results& results) {
  for (const analysis::StoredNote& note : results.notes("notes", "caution")) {
    fmt::print("caution      [{}] {}\n", note.code, note.text);
  }
  for (const analysis::StoredNote& note : results.notes("result_notes", "warning")) {
    spdlog::warn("{}", note.text);
    fmt::print("warning      {}\n", note.text);
  }
  for (const analysis::StoredNote& note : results.notes("result_notes", "remark")) {
    fmt::print("note         {}\n", note.text);
  }
}

void print_summary(const analysis::Results& results, const SparseSymmetric& precision,
                   const std::vector<std::string>& names) {
  const analysis::Frame& result = results.rows();
  const std::int64_t p = precision.size;
  const std::int64_t edges = edge_count(precision);
  const double alpha = result.number("alpha", 0);
  fmt::print("data         {} rows, {} variable{}\n", result.integers("n")[0], p,
             p == 1 ? "" : "s");
  fmt::print("method       {}{}\n", result.text("method")[0],
             std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha));
  print_gamma(result, edges);
  fmt::print("edges        {} of {} possible\n", edges, p * (p - 1) / 2);

  const double kkt = result.number("kkt", 0);
  fmt::print("certificate  {}{}\n", result.text("status")[0],
             std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
  print_notes(results);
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

void publish_fit(const fs::path& results, bool two_threads) {
  const fs::path directory = results.parent_path();
  const analysis::Results stored(results);
  const analysis::Frame index = stored.read("estimates/index");

  if (index.size() == 0) {
    const std::string message =
        "there is no estimate: " + stored.read("failures").text("reason").at(0);
    if (stored.rows().size() > 0) {
      throw std::runtime_error(message);
    }
    throw std::invalid_argument(message);  // the estimator itself refused the problem
  }

  const SparseSymmetric precision = stored.matrix("estimates", index, 0);
  const std::vector<std::string> names = stored.variables(precision.size);
  const bool dense = precision.size <= kLargestDenseFile;
  const fs::path matrix = directory / (dense ? "precision.csv" : "precision.mtx");
  const fs::path edges = directory / "edges.csv";
  fs::remove(directory / (dense ? "precision.mtx" : "precision.csv"));

  // The matrix takes about as long to write as all the rest.
  auto matrix_written = std::async(two_threads ? std::launch::async : std::launch::deferred, [&] {
    io::write_file(matrix, [&](std::ostream& out) {
      (dense ? io::write_matrix_csv : io::write_matrix_market)(out, precision, names);
    });
  });
  io::write_file(edges, [&](std::ostream& out) { io::write_edges_csv(out, precision, names); });

  print_summary(stored, precision, names);
  const fs::path report = directory / "report.html";
  analysis::write_report(report, stored);
  matrix_written.get();
  fmt::print("\nfiles\n");
  for (const fs::path& file : {matrix, edges, results, report}) {
    fmt::print("  {}\n", file.string());
  }
}

}  // namespace eagl::cli
