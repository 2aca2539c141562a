#include "analysis/study/pooling.hpp"

#include <stdexcept>
#include <tuple>

#include "analysis/study/tables/means.hpp"

namespace eagl::analysis {
namespace {

// Without rows.
Series pooled_series(const Series& series, const std::vector<Quantity>& quantities) {
  using Of = Quantity::Of;
  const auto pools = [&](Of of) { return std::ranges::count(quantities, of, &Quantity::of) > 0; };
  NameParts model = parts_of(without_options(series.setting.model, quantities, Of::model_option));
  model.base = pools(Of::model) ? "all" : model.base;
  return {{model.name(), pools(Of::n) ? 0 : series.setting.n, pools(Of::p) ? 0 : series.setting.p},
          series.selector,
          without_options(series.method, quantities, Of::method_option)};
}

void append_means(Table& table, const Frame& rows, const Series& pool,
                  const std::vector<const Series*>& members) {
  std::map<std::int64_t, std::vector<std::size_t>> by_replication;
  for (const Series* member : members) {
    for (const std::size_t row : member->rows) {
      by_replication[rows.integers("replication")[row]].push_back(row);
    }
  }
  Strings columns = rows.names_of_numbers();
  std::erase_if(columns, [](const auto& name) {
    return name == "n" || name == "p" || name == "replication";
  });

  for (const auto& [replication, own] : by_replication) {
    append_key(table, pool);
    append(table, "replication", replication);
    append(table, "status", own.size() == members.size() ? "converged" : "incomplete");
    for (const std::string& name : columns) {
      append(table, name,
             mean_of(mapped(own, [&](std::size_t row) { return rows.number(name, row); })));
    }
  }
}

}  // namespace

Results pooled(const Results& results, const std::vector<Lineup>& lineups,
               const std::vector<Quantity>& quantities) {
  if (std::ranges::count(quantities, Quantity::Of::selector, &Quantity::of) > 0) {
    throw std::invalid_argument("--pool: selectors are compared, and cannot be pooled");
  }
  std::vector<std::pair<Series, std::vector<const Series*>>> pools;
  std::map<std::tuple<Setting, std::string, std::string>, std::size_t> places;
  for (const Series* series : series_in(lineups)) {
    const Series pool = pooled_series(*series, quantities);
    const auto [place, added] =
        places.try_emplace({pool.setting, pool.selector, pool.method}, pools.size());
    if (added) {
      pools.push_back({pool, {}});
    }
    pools[place->second].second.push_back(series);
  }

  Table table;
  for (const auto& [pool, members] : pools) {
    append_means(table, results.rows(), pool, members);
  }
  return results.with_rows(std::move(table));
}

}  // namespace eagl::analysis
