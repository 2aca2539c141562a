#include "cli/fit_output.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <fstream>
#include <future>
#include <iterator>

#include "analysis/network/methods_text.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/outputs.hpp"
#include "cli/results_input.hpp"
#include "core/linalg/parallel.hpp"
#include "io/writer.hpp"
#include "slurm/shell.hpp"
#include "store/catalog.hpp"

namespace eagl::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kLargestDenseFile = 5000;
constexpr const char* kBetweenFolder = "between";
constexpr const char* kMethodsFile = "methods.txt";

// Every fit has written these, so any file of such a name is replaced. A directory may hold one of
// the other names from before eagl wrote it.
constexpr std::array kReserved = {"precision.csv", "precision.mtx", "edges.csv", "report.html"};

std::array<std::string, 2> first_lines(const fs::path& file) {
  std::array<std::string, 2> lines;
  std::ifstream in(file);
  for (std::string& line : lines) {
    std::getline(in, line);
  }
  return lines;
}

// A fit's matrix of partial correlations starts as the estimate beside it does, and has a bare 1 on
// its diagonal, where pandas writes 1.0.
bool is_fits_matrix(const fs::path& file) {
  const auto [first, second] = first_lines(file);
  const auto estimate =
      first_lines((file.parent_path() / "precision").concat(file.extension().string()));
  return !first.empty() && first == estimate[0] &&
         (file.extension() == ".mtx" ? second == estimate[1]
                                     : (second + ',').find(",1,") != std::string::npos);
}

// The names of the files that a new fit replaces or removes.
Strings replaced_files(const fs::path& directory) {
  Strings names(kReserved.begin(), kReserved.end());
  for (const char* name : {"partial_correlations.csv", "partial_correlations.mtx"}) {
    if (is_fits_matrix(directory / name)) {
      names.emplace_back(name);
    }
  }
  for (const analysis::FitTable& table : analysis::fit_tables()) {
    const std::string name = table.name + ".csv";
    const std::string header = first_lines(directory / name)[0];
    if (std::ranges::count(names, name) == 0 &&
        (header == table.header || std::ranges::count(table.earlier_headers, header) > 0)) {
      names.push_back(name);
    }
  }
  if (std::ifstream in(directory / kMethodsFile);
      fs::is_regular_file(directory / kMethodsFile) &&
      analysis::is_methods_text(std::string(std::istreambuf_iterator<char>(in), {}))) {
    names.emplace_back(kMethodsFile);
  }
  return names;
}

fs::path network_folder(const fs::path& directory, std::size_t number) {
  return directory / fmt::format("network-{}", number);
}

// A folder with results of its own is another fit's, and one with a fit's files but without our
// page is the user's.
bool is_free_for_part(const fs::path& folder) {
  return !fs::exists(fs::symlink_status(folder)) ||
         (fs::is_directory(fs::symlink_status(folder)) && !fs::exists(folder / "results.h5") &&
          !fs::exists(folder / "shards") &&
          (is_our_report(folder / "report.html") ||
           std::ranges::none_of(kReserved,
                                [&](const char* name) { return fs::exists(folder / name); })));
}

// Those that an earlier fit in the directory has written.
std::vector<fs::path> folders_of_parts(const fs::path& directory) {
  std::vector<fs::path> folders;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory, absent)) {
    const std::string name = entry.path().filename();
    std::size_t number = 0;
    std::from_chars(name.data() + name.find('-') + 1, name.data() + name.size(), number);
    if (entry.path() == network_folder(directory, number)) {
      folders.push_back(entry.path());
    }
  }
  folders.push_back(directory / kBetweenFolder);
  std::erase_if(folders, [](const fs::path& folder) {
    return !is_our_report(folder / "report.html") || !is_free_for_part(folder);
  });
  return folders;
}

// On one thread the report comes first, so a folder that is cut short is known to be ours. It calls
// `meanwhile` before that, and returns the paths of the other files.
Strings write_fit_files(const analysis::StoredFit& fit, const fs::path& directory,
                        std::int64_t threads, const std::function<void()>& meanwhile) {
  const SparseSymmetric& precision = fit.precision;
  const Strings& names = fit.names;
  const bool dense = precision.size <= kLargestDenseFile;
  const std::string extension = dense ? ".csv" : ".mtx";

  std::vector<std::pair<fs::path, std::function<void(std::ostream&)>>> files;
  const auto add = [&](const std::string& name, auto write) {
    if (fs::exists(directory / name)) {
      spdlog::warn("{} is not from a fit, and is left as it is", (directory / name).string());
    } else {
      files.emplace_back(directory / name, std::move(write));
    }
  };
  const auto write_matrix = dense ? io::write_matrix_csv : io::write_matrix_market;
  if (!fit.has_networks()) {
    add("precision" + extension, [&](std::ostream& out) { write_matrix(out, precision, names); });
    add("partial_correlations" + extension, [&](std::ostream& out) {
      write_matrix(out, analysis::partial_correlation_matrix(precision), names);
    });
  }
  for (const analysis::FitTable& declared : analysis::fit_tables()) {
    const std::string name = declared.name + ".csv";
    if (declared.any_thread && !fit.has_networks()) {
      add(name, [&](std::ostream& out) { io::write_csv(out, declared.make(fit), names); });
    } else if (Table made = precision.size <= declared.most_unasked ? declared.make(fit) : Table();
               !made.empty()) {
      add(name, [table = std::move(made), labels = declared.labels_in(fit)](std::ostream& out) {
        io::write_csv(out, table, labels);
      });
    }
  }
  add(kMethodsFile, [text = methods_text(fit)](std::ostream& out) { out << text; });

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
  meanwhile();
  io::write_file(directory / "report.html", to_html(fit_page(fit), fit.results));
  write_files();
  for (std::future<void>& helper : helpers) {
    helper.get();
  }
  return analysis::mapped(files, [](const auto& file) { return file.first.string(); });
}

}  // namespace

void protect_users_files(const fs::path& directory, const std::vector<std::string>& inputs,
                         bool overwrite) {
  const store::Catalog catalog = store::read_manifests({directory});
  for (const store::StoredManifest& manifest : catalog.manifests) {
    const auto kind = manifest.attributes.find("kind");
    if (catalog.has_shards() && kind != manifest.attributes.end() && kind->second != "fit") {
      throw std::invalid_argument(
          fmt::format("{} holds a {} study, and a fit never replaces a study; choose another --out",
                      directory.string(), kind->second));
    }
  }

  std::error_code ignored;
  const bool has_store =
      !catalog.manifests.empty() || fs::exists(directory / "results.h5", ignored);
  Strings replaced = replaced_files(directory);
  for (const fs::path& folder : folders_of_parts(directory)) {
    for (const std::string& name : replaced_files(folder)) {
      replaced.push_back(folder.filename() / name);
    }
  }
  for (const std::string& name : replaced) {
    const fs::path file = directory / name;
    for (const std::string& input : inputs) {
      if (fs::equivalent(input, file, ignored)) {
        throw std::invalid_argument(
            fmt::format("the results would replace the input {}; choose another --out", input));
      }
    }
    if (!has_store && !overwrite && fs::exists(file, ignored) &&
        std::ranges::count(kReserved, name) > 0) {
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

std::function<bool()> exact_scan_in(const fs::path& directory) {
  return [directory] {
    const store::Catalog catalog =
        directory.empty() ? store::Catalog() : store::read_manifests({directory});
    return catalog.has_shards() && !catalog.manifests.empty() &&
           std::ranges::none_of(catalog.manifests.back().definitions,
                                [](const auto& item) { return item.first.ends_with(".scan"); });
  };
}

void remove_fit_files(const fs::path& directory) {
  for (const fs::path& folder : folders_of_parts(directory)) {
    remove_fit_files(folder);
    std::error_code holds_more;
    fs::remove(folder, holds_more);
  }
  for (const std::string& name : replaced_files(directory)) {
    fs::remove(directory / name);
  }
}

void publish_fit(const fs::path& results, std::int64_t threads) {
  const fs::path directory = results.parent_path();
  const analysis::Results stored = open_results(results);
  const analysis::StoredFit fit(stored);
  if (!fit.has_estimate()) {
    std::string message = summary_of_fit(fit);
    message.pop_back();  // the line break
    if (stored.rows().size() > 0) {
      throw std::runtime_error(message);
    }
    throw std::invalid_argument(message);  // the estimator itself refused the problem
  }
  remove_fit_files(directory);
  Strings written = write_fit_files(fit, directory, threads, [&] {
    log_warnings(stored.warnings());
    if (fit.predictability.empty()) {
      spdlog::info(
          "this fit was saved without the predictability of its nodes; to get it, fit again with "
          "--overwrite");
    }
    fmt::print("{}", summary_of_fit(fit));
  });

  std::vector<std::pair<fs::path, const analysis::StoredFit*>> parts;
  for (const analysis::StoredPart& part : fit.networks()) {
    parts.emplace_back(network_folder(directory, parts.size() + 1), &part.fit);
  }
  if (const analysis::StoredPart* between = fit.between()) {
    parts.emplace_back(directory / kBetweenFolder, &between->fit);
  }
  std::erase_if(parts, [](const auto& part) {
    const bool taken = !is_free_for_part(part.first);
    if (taken) {
      spdlog::warn(
          "{} is not from this fit, and is left as it is; to get the network that belongs there, "
          "use `eagl export` with --network",
          part.first.string());
    }
    return taken || !part.second->has_estimate();
  });

  // These read no HDF5, and each has results of its own.
  run_on_threads(static_cast<int>(threads), [&] {
    for_each_index(parts.size(), true, [&](std::size_t k) {
      fs::create_directories(parts[k].first);
      write_fit_files(*parts[k].second, parts[k].first, 1, [] {});
    });
  });
  constexpr std::size_t kListedFolders = 4;
  if (parts.size() > kListedFolders) {
    written.push_back(
        fmt::format("{}/ to {}/", parts.front().first.string(), parts.back().first.string()));
  }
  for (std::size_t k = 0; k < parts.size() && parts.size() <= kListedFolders; ++k) {
    written.push_back(parts[k].first.string() + '/');
  }
  fmt::print("\nfiles\n");
  for (const std::string& file : written) {
    fmt::print("  {}\n", file);
  }
  fmt::print("  {}\n  {}\n", results.string(), (directory / "report.html").string());
  for (const analysis::FitTable& table : analysis::fit_tables()) {
    if (fit.precision.size > table.most_unasked && fit.has_bootstrap()) {
      fmt::print(
          "\nWith over {0} variables, {1}.csv is large, and is written only on request:\n"
          "  eagl export {2}{3} --what {1} --out {1}.csv\n",
          table.most_unasked, table.name, slurm::shell_word(directory),
          fit.has_networks() ? " --network 1" : "");
    }
  }
}

}  // namespace eagl::cli
