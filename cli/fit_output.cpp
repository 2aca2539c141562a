#include "cli/fit_output.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <fstream>
#include <future>

#include "analysis/network/edge_tests.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/summary.hpp"
#include "analysis/report.hpp"
#include "cli/results_input.hpp"
#include "io/writer.hpp"
#include "store/catalog.hpp"

namespace eagl::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kLargestDenseFile = 5000;
constexpr std::array kFiles = {"precision.csv", "precision.mtx", "edges.csv", "report.html"};

// Files that a directory may hold from before eagl wrote any of that name.
constexpr std::array kTables = {"partial_correlations.csv",
                                "partial_correlations.mtx",
                                "tests.csv",
                                "nodes.csv",
                                "bootstrap.csv",
                                "stability.csv"};

std::array<std::string, 2> first_lines(const fs::path& file) {
  std::array<std::string, 2> lines;
  std::ifstream in(file);
  for (std::string& line : lines) {
    std::getline(in, line);
  }
  return lines;
}

// One of kTables is a fit's if it starts as a fit's does. A matrix starts as the estimate beside
// it, and has a bare 1 on its diagonal, where pandas writes 1.0.
bool is_users_table(const fs::path& file) {
  std::error_code absent;
  if (!fs::exists(file, absent)) {
    return false;
  }
  const std::map<fs::path, std::string> headers = {
      {"tests", "from,to,partial_correlation,lower,upper,p,q,selected"},
      {"nodes", "name,degree,strength,expected_influence,closeness,betweenness,block"},
      {"bootstrap", "from,to,partial_correlation,lower,upper,frequency"},
      {"stability", "statistic,cs"}};
  const auto [first, second] = first_lines(file);
  if (headers.contains(file.stem())) {
    return first != headers.at(file.stem());
  }
  const auto estimate =
      first_lines((file.parent_path() / "precision").concat(file.extension().string()));
  return first.empty() || first != estimate[0] ||
         (file.extension() == ".mtx" ? second != estimate[1]
                                     : (second + ',').find(",1,") == std::string::npos);
}

}  // namespace

bool is_fit(const jobs::Job& job) {
  return job.attributes().at("kind") == "fit";
}

void protect_users_files(const fs::path& directory, const std::vector<std::string>& inputs,
                         bool overwrite) {
  const store::Catalog catalog = store::read_manifests({directory});
  for (const store::StoredManifest& manifest : catalog.manifests) {
    const auto kind = manifest.attributes.find("kind");
    if (catalog.has_shards() && kind != manifest.attributes.end() && kind->second != "fit") {
      throw std::invalid_argument(
          fmt::format("{} holds a {} study, which no fit replaces; choose another --out",
                      directory.string(), kind->second));
    }
  }

  std::error_code ignored;
  const bool has_store =
      !catalog.manifests.empty() || fs::exists(directory / "results.h5", ignored);
  std::vector<std::string_view> names(kFiles.begin(), kFiles.end());
  std::ranges::copy_if(kTables, std::back_inserter(names),
                       [&](const char* name) { return !is_users_table(directory / name); });
  for (const std::string_view name : names) {
    const fs::path file = directory / name;
    for (const std::string& input : inputs) {
      if (fs::equivalent(input, file, ignored)) {
        throw std::invalid_argument(
            fmt::format("the results would replace the input {}; choose another --out", input));
      }
    }
    if (!has_store && !overwrite && fs::exists(file, ignored) &&
        std::ranges::count(kFiles, name) > 0) {
      throw std::invalid_argument(
          fmt::format("{} exists and is not from a fit; choose another --out, or add --overwrite",
                      file.string()));
    }
  }
}

std::map<std::string, std::string> stored_groups(const fs::path& directory) {
  std::map<std::string, std::string> groups;
  const store::Catalog catalog = store::read_manifests({directory});
  if (!catalog.manifests.empty()) {
    const analysis::Frame variables("/variables",
                                    catalog.manifests.back().study_tables()["variables"]);
    for (std::size_t j = 0; j < variables.size() && variables.has("group"); ++j) {
      groups[variables.text("name")[j]] = variables.text("group")[j];
    }
  }
  return groups;
}

void remove_fit_files(const fs::path& directory) {
  for (const char* name : kTables) {
    if (!is_users_table(directory / name)) {
      fs::remove(directory / name);
    }
  }
  for (const char* name : kFiles) {
    fs::remove(directory / name);
  }
}

void publish_fit(const fs::path& results, std::int64_t threads) {
  const fs::path directory = results.parent_path();
  const analysis::Results stored = open_results(results);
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
  const std::string extension = dense ? ".csv" : ".mtx";
  remove_fit_files(directory);

  std::vector<std::pair<fs::path, std::function<void(std::ostream&)>>> files;
  const auto add = [&](const std::string& name, auto write) {
    if (fs::exists(directory / name)) {
      spdlog::warn("{} is not from a fit, and is left as it is", (directory / name).string());
    } else {
      files.emplace_back(directory / name, write);
    }
  };
  const auto write_matrix = dense ? io::write_matrix_csv : io::write_matrix_market;
  add("precision" + extension, [&](std::ostream& out) { write_matrix(out, precision, names); });
  add("partial_correlations" + extension, [&](std::ostream& out) {
    write_matrix(out, analysis::partial_correlation_matrix(precision), names);
  });
  add("edges.csv", [&](std::ostream& out) { io::write_edges_csv(out, precision, names); });
  if (const analysis::Frame tests = stored.read("tests/index"); tests.size() > 0) {
    add("tests.csv", [table = analysis::tests_table(stored.entries("tests", tests, 0), names)](
                         std::ostream& out) { io::write_csv(out, table); });
  }
  add("nodes.csv",
      [&](std::ostream& out) { io::write_csv(out, analysis::nodes_table(precision, names)); });
  const analysis::Resamples resamples = analysis::read_resamples(stored, precision);
  if (resamples.bootstrap_count.fitted > 0) {
    add("bootstrap.csv", [&](std::ostream& out) {
      io::write_csv(out, analysis::bootstrap_table(resamples, names));
    });
  }
  if (const auto& dropping = resamples.case_dropping) {
    add("stability.csv", [table = analysis::stability_table(*dropping)](std::ostream& out) {
      io::write_csv(out, table);
    });
  }

  // These files need no HDF5, so other threads write them beside the report. Each spends part of
  // its time waiting for the disk.
  std::atomic<std::size_t> next = 0;
  const auto write_files = [&] {
    for (std::size_t at = next++; at < files.size(); at = next++) {
      io::write_file(files[at].first, files[at].second);
    }
  };
  std::vector<std::future<void>> helpers(threads > 1 ? std::min<std::size_t>(threads, files.size())
                                                     : 0);
  for (std::future<void>& helper : helpers) {
    helper = std::async(std::launch::async, write_files);
  }
  for (const std::string& warning : stored.warnings()) {
    spdlog::warn("{}", warning);
  }
  fmt::print("{}", analysis::summary_of_fit(stored, precision, names, resamples));
  const fs::path report = directory / "report.html";
  analysis::write_report(report, stored);
  write_files();
  for (std::future<void>& helper : helpers) {
    helper.get();
  }

  fmt::print("\nfiles\n");
  for (const auto& file : files) {
    fmt::print("  {}\n", file.first.string());
  }
  fmt::print("  {}\n  {}\n", results.string(), report.string());
}

}  // namespace eagl::cli
