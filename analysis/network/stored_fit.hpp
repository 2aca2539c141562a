#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "analysis/network/edge_tests.hpp"
#include "analysis/network/network.hpp"
#include "analysis/network/posterior.hpp"
#include "core/resampling/resampler.hpp"

namespace eagl::analysis {

// What colours the nodes.
struct Groups {
  std::vector<std::string> names;  // the largest group first
  std::vector<int> group;          // by variable; -1 for none
};

// What the tables, the figures and the summary of a fit are made from. Most need only a part of it,
// so each further part is read or computed when it is first asked for, and then kept. Only one
// thread may ask, but any may read the data members and graph().
class StoredFit {
 public:
  // The results must outlive it. `labels`, unless empty, are as for set_groups().
  explicit StoredFit(const Results& stored, const Strings& labels = {});

  const Results& results;
  SparseSymmetric precision;  // of size 0 if the fit gave no estimate
  Strings names;
  std::optional<StoredPosterior> posterior;  // of a sampled fit

  // The diagonal of the estimate, and its entries at the edges. A sampled estimate has others too.
  const SparseSymmetric& graph() const { return posterior ? selected_ : precision; }

  bool has_estimate() const { return precision.size > 0; }

  // The text of the remark on the estimate that has this code, or "".
  std::string remark(std::string_view code) const;

  const Network& network() const;
  const StoredTests& tests() const;
  const std::vector<ResampleSummary>& resamples() const;

  // Empty if the fit has no resamples of that name.
  const ResampleSummary& resampled(const std::string& name) const;

  // The user's groups, or else the network's blocks.
  const Groups& groups() const { return has_groups() ? given_ : blocks(); }
  bool has_groups() const { return !given_.names.empty(); }

  // Replaces those that the fit was given. There is a name for each variable, with "" for none.
  void set_groups(const Strings& labels);

 private:
  const Groups& blocks() const;

  SparseSymmetric selected_;
  Groups given_;
  mutable std::optional<Network> network_;
  mutable std::optional<StoredTests> tests_;
  mutable std::optional<std::vector<ResampleSummary>> resamples_;
  mutable std::optional<Groups> blocks_;
};

}  // namespace eagl::analysis
