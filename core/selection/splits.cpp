#include "core/selection/splits.hpp"

#include <algorithm>

#include "core/sample/folds.hpp"
#include "core/sample/resamples.hpp"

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

}  // namespace eagl
