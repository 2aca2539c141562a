#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "core/simulation/gaussian.hpp"
#include "core/simulation/related.hpp"

namespace eagl::jobs {

struct Truth {
  SparseSymmetric precision;
  Gaussian distribution;
  std::optional<Autoregression> series;  // if there is one, the above are of its innovations

  const std::vector<double>& deviations() const {
    return series ? series->deviations() : distribution.deviations();
  }
};

// Computes each true matrix once, however many threads ask for it. Beyond `budget_bytes` it forgets
// the oldest ones that nobody is using, and computes them again when asked.
class TruthCache {
 public:
  using Generate = std::function<SparseSymmetric(std::size_t index)>;

  TruthCache(std::size_t count, Generate generate, double budget_bytes);

  std::shared_ptr<const Truth> get(std::size_t index);

 private:
  struct Slot {
    std::mutex mutex;
    std::weak_ptr<const Truth> truth;
  };

  void keep(const std::shared_ptr<const Truth>& truth);

  std::vector<Slot> slots_;
  Generate generate_;
  double budget_bytes_;

  std::mutex kept_mutex_;
  std::deque<std::shared_ptr<const Truth>> kept_;
  double kept_bytes_ = 0;
};

}  // namespace eagl::jobs
