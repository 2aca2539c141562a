#include "jobs/kinds/stars_tables.hpp"

#include "core/sample/resamples.hpp"

namespace eagl::jobs {

Tables stars_tables(const PreparedFit& fit, std::int64_t pair, const std::atomic<bool>& stop) {
  SelectionOptions options = fit.options.selection;
  options.stop = &stop;
  const std::int64_t p = fit.data.sample.p();
  std::int64_t subsample = 2 * (pair - 1);

  Table index;
  Integers rows;
  Integers columns;
  for (const SubsampleGraphs& graphs : solve_subsample_pair(fit.data.sample, fit.options.method,
                                                            options, static_cast<int>(pair - 1))) {
    ++subsample;
    for (const auto& [solve, edges] : graphs) {
      append(index, "subsample", subsample);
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

}  // namespace eagl::jobs
