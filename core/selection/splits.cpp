#include "core/selection/splits.hpp"

#include <algorithm>

#include "core/sample/folds.hpp"
#include "core/sample/resamples.hpp"
#include "core/sample/strata.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {

void split_for(std::span<const Method> methods, const SelectionOptions& options,
               const RandomStream& stream, Sample& sample) {
  const auto any = [&](const auto& needs) {
    return std::any_of(methods.begin(), methods.end(),
                       [&](const Method& method) { return needs(method, options.selectors); });
  };
  sample.seed = RandomStream(stream).bits();
  if (any(needs_folds)) {
    sample.folds = assign_folds(sample, options.folds, stream);
  }
  if (any(needs_subsamples)) {
    sample.subsamples = stars_subsamples(sample, {sample.seed, "", {}, "stars"});
  }
}

void split_for(std::span<const Method> methods, const SelectionOptions& options,
               const RandomStream& stream, std::span<Sample> strata,
               std::span<const std::string> names) {
  const std::uint64_t seed = RandomStream(stream).bits();
  for (std::int64_t k = 0; k < std::ssize(strata); ++k) {
    const auto split = [&] {
      split_for(methods, options, k == 0 ? stream : RandomStream(seed, "", {k}, "stratum"),
                strata[k]);
    };
    names.empty() ? split() : in_stratum(names[k], split);
  }
  if (strata.front().shared_groups.empty() || strata.front().folds.empty()) {
    return;
  }

  // A small stratum may be left without some fold, and then each keeps its own.
  const Sample index = index_of_strata({strata.data(), strata.size()});
  const std::vector<int> folds =
      deal_groups(rows_by_group(index.groups), static_cast<int>(index.n()), options.folds, stream);
  std::vector<std::vector<int>> shared(strata.size());
  for (Index row = 0; row < index.n(); ++row) {
    shared[static_cast<std::size_t>(index.rows(row, 0))].push_back(folds[row]);
  }
  if (std::ranges::all_of(shared,
                          [&](const auto& own) { return subject_count(own) == options.folds; })) {
    for (std::size_t k = 0; k < strata.size(); ++k) {
      strata[k].folds = std::move(shared[k]);
    }
  }
}

}  // namespace eagl
