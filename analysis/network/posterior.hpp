#pragma once

// What a sampled fit has in place of edge tests.

#include <optional>
#include <string>
#include <vector>

#include "analysis/figures/plot.hpp"
#include "analysis/results/results.hpp"

namespace eagl::analysis {

// An edge that is less probable than this is drawn as one that is not significant would be.
constexpr double kSureProbability = 0.95;

struct StoredPosterior {
  struct Pair {
    int row = 0;
    int column = 0;
    double probability = 0;
    double partial_correlation = 0;
    double lower = 0;
    double upper = 0;
    bool selected = false;
  };

  Frame facts;              // its row of /posterior/index
  std::vector<Pair> pairs;  // those whose probability is not 0, by column and then row

  // The variables may come in either order.
  double probability(int a, int b) const;

  // The selected pairs, as restricted() takes them.
  std::vector<Entry> graph() const;

  // Such as "35 edges at a 5% false discovery rate".
  std::string headline() const;

  std::string effort() const;       // its chains and sweeps
  std::string diagnostics() const;  // how well they mixed
};

// That of the estimate in this row of /estimates/index, if it has one.
std::optional<StoredPosterior> read_posterior(const Results& results, const Frame& estimates,
                                              std::size_t row);

// Such as "0.87", and "> 0.99" for what a few hundred draws cannot tell from 1.
std::string probability_text(double probability);

// The probabilities of the most likely pairs, and the intervals of the strongest edges.
Figure probabilities_figure(const StoredPosterior& posterior, const Strings& names);
Figures credible_figures(const StoredPosterior& posterior, const Strings& names);

}  // namespace eagl::analysis
