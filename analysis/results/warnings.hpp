#pragma once

#include <string>
#include <vector>

#include "analysis/results/lineups.hpp"

namespace eagl::analysis {

// What a reader must know before trusting a mean: partial, failed and unconverged work, and
// selections that are not as asked.
class Warnings {
 public:
  explicit Warnings(const Results& results);

  // Sentences that count only the rows which all of the filters keep, and name their methods.
  std::vector<std::string> about(const std::vector<Filter>& shown) const;

 private:
  // Whose trouble it is. A failure without any result has no selectors.
  struct Owner {
    Setting setting;
    std::string method;
    Strings selectors;

    bool operator<(const Owner& other) const {
      return std::tie(setting, method, selectors) <
             std::tie(other.setting, other.method, other.selectors);
    }
  };
  struct Count {
    std::int64_t rows = 0;
    std::string first_text;
  };
  using Counts = std::map<Owner, Count>;

  // What is shown of some counts, and such as " (3 of glasso, 1 of eagl)".
  std::pair<Count, std::string> total(const Counts& counts, const std::vector<Filter>& shown) const;

  const Results& results_;
  Counts failed_;
  Counts unconverged_;
  std::map<std::string, Counts> notes_;  // by their kind
};

}  // namespace eagl::analysis
