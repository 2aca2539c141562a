#include "core/selection/networks.hpp"

#include <algorithm>

#include "core/selection/batch_host.hpp"

namespace eagl {
namespace {

void add_network(Selection& all, Selection own, double count) {
  if (all.networks.empty()) {
    all.selector = own.selector;
    all.kkt = own.kkt;
  }
  all.gamma += own.gamma / count;
  all.alpha = all.networks.empty() ? own.alpha
                                   : all.alpha + (own.alpha - all.alpha) /
                                                     static_cast<double>(all.networks.size() + 1);
  for (const auto& [name, value] : own.values) {
    const auto known = std::ranges::find(all.values, name, &NamedValues::value_type::first);
    (known != all.values.end() ? *known : all.values.emplace_back(name, 0)).second += value / count;
  }
  all.status = std::max(all.status, own.status);
  all.kkt = std::max(all.kkt, own.kkt);
  all.seconds += own.seconds;
  all.shared_seconds += own.shared_seconds;
  all.networks.push_back(std::move(own));
}

}  // namespace

std::vector<MethodResult> estimate_apart(Strata strata, std::span<const Method> methods,
                                         const SelectionOptions& options) {
  const BatchHost host{.watch = options.host != nullptr ? options.host->watch : nullptr};
  SelectionOptions own = options;
  own.host = &host;
  own.keep_path = false;

  std::vector<MethodResult> all(methods.size());
  for (int k = 0; k < std::ssize(strata); ++k) {
    own.judge = [&](Selector selector, const Estimate& judged, int) {
      return options.judge(selector, judged, k);
    };
    std::vector<MethodResult> found = estimate(strata[k], methods, own);
    for (std::size_t m = 0; m < methods.size(); ++m) {
      for (const Task& task : found[m].tasks) {
        all[m].tasks.emplace_back(task).network = k + 1;
      }
      all[m].selections.resize(found[m].selections.size());
      for (std::size_t s = 0; s < found[m].selections.size(); ++s) {
        found[m].selections[s].rows = strata[k].n();
        add_network(all[m].selections[s], std::move(found[m].selections[s]),
                    static_cast<double>(strata.size()));
      }
    }
  }
  return all;
}

std::vector<Estimate> split_by_stratum(Estimate all, std::size_t count) {
  std::vector<Estimate> each(count, {.precision = {.size = all.precision.size}});
  each.front().precision = std::move(all.precision);
  for (LayerTable& table : all.tables) {
    Estimate& own = each[std::exchange(table.stratum, 0)];
    if (table.name != kPrecisionLayers.name) {
      own.tables.push_back(std::move(table));
      continue;
    }
    for (std::size_t at = 0; at < table.pairs.size(); ++at) {
      own.precision.entries.push_back(
          {table.pairs[at].row, table.pairs[at].column, table.layers.front().values[at]});
    }
  }
  return each;
}

}  // namespace eagl
