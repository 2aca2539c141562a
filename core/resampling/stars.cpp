#include "core/resampling/stars.hpp"

#include "core/estimators/registry.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/grid_solves.hpp"

namespace eagl {

int count_stars_pairs(const FitOptions& options) {
  const bool apart = needs_subsamples(options.method, options.selection.selectors) &&
                     estimator_of(options.method).variants == 1 && !options.data.by;
  return apart ? kSubsamples / 2 : 0;
}

// Two subsamples estimate the instability of all, and so how far down the grid StARS will go. The
// instability of m has the mean 4 π (1 - π) (m - 1) / m, so that of 20 is 1.9 times that of 2. The
// pair goes a little further than that suggests.
Tables measure_stars_pair(const Resample& resample) {
  constexpr double kOfAll = 1.9;
  constexpr double kMargin = 1.1;
  const auto& [name, number, strata, options] = resample;
  const std::int64_t p = strata.front().p();
  const int first = 2 * (static_cast<int>(number) - 1);
  const std::vector<double> lambdas =
      GridSolves(strata, options.method, options.selection).lambdas();
  SubsamplePaths paths(strata, first, 2, solved_as(options.method), {}, options.selection.stop);

  SubsampleGraphs graphs[2];
  for (std::size_t points = 1; points <= lambdas.size(); ++points) {
    const auto [fits, instability] = paths.advance(std::span(lambdas).first(points), 0);
    if (fits[0].too_dense() || fits[1].too_dense()) {
      break;
    }
    graphs[0].push_back(paths.latest(0));
    graphs[1].push_back(paths.latest(1));
    if (kOfAll * instability >= kMargin * kMostInstability ||
        std::max(fits[0].status, fits[1].status) != Status::converged) {
      break;
    }
  }

  Table index;
  Integers rows;
  Integers columns;
  for (const int own : {0, 1}) {
    for (const auto& [solve, edges] : graphs[own]) {
      append(index, "subsample", first + own + 1);
      append(index, "status", to_string(solve.status));
      append(index, "kkt", solve.kkt);
      append(index, "trace", solve.trace);
      append(index, "log_det", solve.log_det);
      append(index, "iterations", solve.iterations);
      append(index, "seconds", solve.seconds);
      append(index, "count", edges.size());
      for (const std::int64_t edge : edges) {
        rows.push_back(edge % p + 1);
        columns.push_back(edge / p + 1);
      }
    }
  }
  return {{"stars/index", index}, {"stars/entries", {{"i", rows}, {"j", columns}}}};
}

std::vector<SubsampleGraphs> stars_graphs(std::span<const Tables> pairs, std::int64_t p) {
  std::vector<SubsampleGraphs> graphs(kSubsamples);
  for (const Tables& tables : pairs) {
    const Table& index = tables.at("stars/index");
    const auto& rows = values_of<Integers>(tables.at("stars/entries"), "i");
    const auto& columns = values_of<Integers>(tables.at("stars/entries"), "j");
    std::size_t entry = 0;
    for (std::int64_t k = 0; k < row_count(index); ++k) {
      const auto integer = [&](const char* name) { return values_of<Integers>(index, name)[k]; };
      const auto number = [&](const char* name) { return values_of<Doubles>(index, name)[k]; };
      SubsampleGraph& graph = graphs.at(integer("subsample") - 1).emplace_back();
      graph.fit = {.kkt = number("kkt"),
                   .trace = number("trace"),
                   .log_det = number("log_det"),
                   .edges = integer("count"),
                   .iterations = static_cast<int>(integer("iterations")),
                   .seconds = number("seconds")};
      for (const Status status : {Status::not_converged, Status::diverged}) {
        if (values_of<Strings>(index, "status")[k] == to_string(status)) {
          graph.fit.status = status;
        }
      }
      for (; std::ssize(graph.edges) < graph.fit.edges; ++entry) {
        graph.edges.push_back((columns.at(entry) - 1) * p + rows.at(entry) - 1);
      }
    }
  }
  return graphs;
}

}  // namespace eagl
