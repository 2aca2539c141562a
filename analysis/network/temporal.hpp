#pragma once

// The outputs of a fit's temporal network.

#include "analysis/figures/sheet.hpp"
#include "analysis/network/canvas.hpp"

namespace eagl::analysis {

struct StoredTemporal {
  explicit StoredTemporal(const StoredFit& fit);

  struct Effect {
    Entry arrow;  // with the partial directed correlation as its value
    int lag = 1;
    double q = 0;
  };

  int lags = 1;
  double fdr = 0;
  std::string test;             // empty if there are no tests
  std::vector<Effect> effects;  // the significant ones first, and then the strongest

  bool significant(const Effect& effect) const { return effect.q <= fdr; }

  // Such as "12 lagged effects between variables, of which 5 are significant at ...".
  std::string headline() const;
};

// The strongest effects between two variables.
Sheet temporal_sheet(const StoredFit& fit);

// The arrows of each lag, beside the contemporaneous network and any between subjects.
Drawing draw_temporal(const StoredFit& fit, const DrawingOptions& options = {});

}  // namespace eagl::analysis
