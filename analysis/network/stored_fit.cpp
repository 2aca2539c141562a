#include "analysis/network/stored_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace eagl::analysis {

StoredFit::StoredFit(const Results& stored, const Strings& labels) : results(stored) {
  const Frame index = results.read("estimates/index");
  const Integers& result = index.integers("result");
  if (const auto found = std::ranges::find(result, 1);
      found != result.end() && results.rows().size() > 0) {
    precision = results.matrix("estimates", index, found - result.begin());
    posterior = read_posterior(results, index, found - result.begin());
  }
  if (posterior) {
    selected_ = restricted(precision, posterior->graph());
  }
  names = results.variables(precision.size);
  const Frame variables = results.read("variables");
  if (!labels.empty()) {
    set_groups(labels);
  } else if (variables.has("group") && variables.size() == names.size()) {
    set_groups(variables.text("group"));
  }
}

std::string StoredFit::remark(std::string_view code) const {
  const std::vector<StoredNote> remarks = results.notes("result_notes", "remark");
  const auto found = std::ranges::find(remarks, code, &StoredNote::code);
  return found != remarks.end() ? found->text : "";
}

const Network& StoredFit::network() const {
  return network_ ? *network_ : network_.emplace(network_of(graph()));
}

const StoredTests& StoredFit::tests() const {
  return tests_ ? *tests_ : tests_.emplace(read_tests(results, precision.size));
}

const std::vector<ResampleSummary>& StoredFit::resamples() const {
  return resamples_ ? *resamples_
                    : resamples_.emplace(summarise_resamples(results.reader(), graph()));
}

const ResampleSummary& StoredFit::resampled(const std::string& name) const {
  static const ResampleSummary none;
  if (results.reader().rows(name + "/index") == 0) {
    return none;
  }
  return *std::ranges::find(resamples(), name, &ResampleSummary::name);
}

const Groups& StoredFit::blocks() const {
  if (!blocks_) {
    blocks_ = Groups{.group = network().community};
    for (std::size_t k = 0; k < network().communities.size(); ++k) {
      blocks_->names.push_back(fmt::format("block {}", k + 1));
    }
  }
  return *blocks_;
}

void StoredFit::set_groups(const Strings& labels) {
  if (labels.size() != names.size()) {
    throw std::invalid_argument(fmt::format("there are groups for {} variables, but the fit has {}",
                                            labels.size(), names.size()));
  }
  std::map<std::string, int> sizes;
  for (const std::string& label : labels) {
    ++sizes[label];
  }
  sizes.erase("");

  given_ = {};
  for (const auto& [name, size] : sizes) {
    given_.names.push_back(name);
  }
  std::ranges::stable_sort(given_.names, std::greater(),
                           [&](const auto& name) { return sizes[name]; });
  std::map<std::string, int> places = {{"", -1}};
  for (int k = 0; k < std::ssize(given_.names); ++k) {
    places[given_.names[k]] = k;
  }
  given_.group = mapped(labels, [&](const std::string& label) { return places[label]; });
}

}  // namespace eagl::analysis
