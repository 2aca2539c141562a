#include "analysis/network/fitted.hpp"

#include <algorithm>

#include "io/groups.hpp"

namespace eagl::analysis {

std::optional<FittedNetwork> fitted_network(const Results& results,
                                            const std::filesystem::path& groups_file) {
  const Frame index = results.read("estimates/index");
  const auto& result = index.integers("result");
  const auto found = std::ranges::find(result, 1);
  if (found == result.end() || results.rows().size() == 0) {
    return std::nullopt;
  }

  FittedNetwork fit{.precision = results.matrix("estimates", index, found - result.begin())};
  fit.network = network_of(fit.precision);
  fit.names = results.variables(fit.network.size);
  fit.tests = read_tests(results, fit.network.size);

  const Frame variables = results.read("variables");
  if (!groups_file.empty()) {
    fit.groups = groups_of(io::read_groups(groups_file, fit.names));
  } else if (variables.has("group") && variables.size() == fit.names.size()) {
    fit.groups = groups_of(variables.text("group"));
  }
  fit.users_groups = !fit.groups.names.empty();
  if (!fit.users_groups) {
    fit.groups = groups_of(fit.network);
  }
  return fit;
}

}  // namespace eagl::analysis
