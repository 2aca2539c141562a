#include <fmt/format.h>

#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/study/figures/figures.hpp"
#include "core/linalg/dense.hpp"

namespace eagl::analysis {
namespace {

constexpr Index kMostLines = 25;
constexpr std::size_t kFewestGammas = 3;
constexpr double kMostWork = 5e10;  // Σ p³ over a report's decompositions: a few seconds
constexpr Pen kTruthPen{kInk, 1.2, "4 4"};

// One method's stored estimates in one replication.
struct Path {
  std::string method;
  std::int64_t replication = 0;
  std::map<double, std::size_t> rows;  // of the index, by γ
};

std::map<Setting, std::vector<Path>> find_paths(const Results& results, const Frame& index,
                                                const std::vector<std::string>& methods) {
  std::map<Setting, std::vector<Path>> paths;
  for (std::size_t row = 0; row < index.size(); ++row) {
    const auto parts = swept(index.text("method")[row]);
    const bool is_swept = parts && parts->option == "gamma";
    if ((!is_swept && index.text("selector")[row] != "path") || !results.converged(index, row) ||
        std::ranges::count(methods, index.text("method")[row]) == 0) {
      continue;
    }

    const std::string& method = is_swept ? parts->method : index.text("method")[row];
    const std::int64_t replication = index.integers("replication")[row];
    std::vector<Path>& own = paths[setting_of(index, row)];
    const auto found = std::ranges::find(own, method, &Path::method);
    Path& path = found == own.end() ? own.emplace_back(Path{method, replication}) : *found;
    if (path.replication == replication) {
      path.rows[index.number("gamma", row)] = row;
    }
  }
  return paths;
}

// A line for each of some evenly spaced ranks, from the smallest eigenvalue to the largest.
std::vector<std::vector<Point>> eigenvalue_lines(const Results& results, const Frame& index,
                                                 const Path& path, Index p) {
  std::vector<std::vector<Point>> lines(std::min(p, kMostLines));
  for (const auto& [gamma, row] : path.rows) {
    const Vector values = eigenvalues(to_dense(results.matrix("estimates", index, row)));
    for (Index k = 0; k < std::ssize(lines); ++k) {
      lines[k].push_back({gamma, values[k * (p - 1) / std::max<Index>(std::ssize(lines) - 1, 1)]});
    }
  }
  return lines;
}

std::vector<double> true_range(const Results& results, const Setting& setting) {
  const Frame index = results.read("truth/index");
  for (std::size_t row = 0; row < index.size(); ++row) {
    if (setting_of(index, row) == setting) {
      const Vector values = eigenvalues(to_dense(results.matrix("truth", index, row)));
      return {values.minCoeff(), values.maxCoeff()};
    }
  }
  return {};
}

Figure eigenvalue_figure(const Results& results, const Frame& index, const Setting& setting,
                         const std::vector<Path>& paths) {
  Figure figure{
      figure_name("eigenvalues " + results.label(setting)),
      "Eigenvalues against γ, " + results.label(setting),
      fmt::format("One sample with n = {} and p = {}. The lines show {} of the estimate's "
                  "eigenvalues, evenly spaced in rank from the smallest to the largest.",
                  setting.n, setting.p, std::min<Index>(setting.p, kMostLines))};

  figure.shows = {.models = {setting.model}, .n = {setting.n}, .p = {setting.p}};

  const std::vector<double> truth = true_range(results, setting);
  Axis y{"Eigenvalue"};
  y.include(0);
  std::ranges::for_each(truth, [&](double value) { y.include(value); });
  std::vector<std::vector<std::vector<Point>>> lines;
  for (const Path& path : paths) {
    lines.push_back(eigenvalue_lines(results, index, path, setting.p));
    std::ranges::for_each(lines.back().back(), [&](Point point) { y.include(point.y); });
  }

  for (std::size_t k = 0; k < paths.size(); ++k) {
    Axis x{"γ"};
    x.include(paths[k].rows.begin()->first);
    x.include(paths[k].rows.rbegin()->first);
    Plot plot(paths[k].method, x, y, {kPanelWidth, 300});
    for (const std::vector<Point>& line : lines[k]) {
      plot.line(line, {pen(k).colour, 0.9});
    }
    for (const double value : truth) {
      plot.line({{x.low, value}, {x.high, value}}, kTruthPen);
    }
    figure.panels.push_back(plot.panel());
    figure.legend.push_back(key(paths[k].method, {pen(k).colour}, Swatch::line));
  }
  figure.legend.push_back(key("smallest and largest of the truth", kTruthPen, Swatch::line));
  return figure;
}

}  // namespace

Figures eigenvalue_figures(const Results& results, const std::vector<Lineup>& lineups) {
  const Frame index = results.read("estimates/index");
  std::map<Setting, std::vector<Path>> all = find_paths(results, index, methods_in(lineups));

  Figures figures;
  double work = 0;
  for (const Lineup& lineup : lineups) {
    std::vector<Path> paths = std::exchange(all[lineup.setting], {});
    std::erase_if(paths, [](const Path& path) { return path.rows.size() < kFewestGammas; });
    for (const Path& path : paths) {
      work += path.rows.size() * std::pow(lineup.setting.p, 3);
    }
    if (work > kMostWork && !figures.empty()) {
      figures.back().caption +=
          " Later settings are left out, because their eigenvalues would take too long to compute.";
    }
    if (work > kMostWork) {
      break;
    }
    if (!paths.empty()) {
      figures.push_back(eigenvalue_figure(results, index, lineup.setting, paths));
    }
  }
  return figures;
}

}  // namespace eagl::analysis
