#pragma once

#include <atomic>
#include <limits>
#include <mutex>
#include <optional>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/solver/covariance.hpp"

namespace eagl {

// A list of the pairs is kept only while a variable is in no more than this many, on average.
constexpr int kMostStrongPairs = 256;

// Pairs by column and then by row, or nothing if they are too many for a list.
using PairList = std::optional<std::vector<Entry>>;

// The pairs with |S_ij| > level in one of so many equal shares of the tiles of S, which is given by
// its rows.
PairList screen_share(const CovarianceView& covariance, double level, int share, int shares,
                      const std::atomic<bool>* stop);

// Processes that hold the same rows, and screen a share each. This one is member 0.
class ScreeningTeam {
 public:
  virtual ~ScreeningTeam() = default;

  virtual int size() const = 0;
  virtual void ask_pairs(double level) = 0;  // of all others
  virtual PairList await_pairs(int member) = 0;
};

// The largest entries above the diagonal of one S that is given by its rows. Screening takes longer
// than all else on a sparse path, so it looks further down than it is asked to, and keeps the list.
class StrongPairs {
 public:
  // A team changes no result. It may be null.
  void share_with(ScreeningTeam* team) { team_ = team; }

  // Holds every pair with |S_ij| > level, and maybe more, by column and then by row. Null if there
  // are too many; that depends on S and the level, and not on earlier calls. Threads may ask for
  // one level at once.
  const std::vector<Entry>* above(const CovarianceView& covariance, double level,
                                  const std::atomic<bool>* stop);

  // The largest |S_ij| off the diagonal.
  double largest(const CovarianceView& covariance, const std::atomic<bool>* stop);

  // The pairs that have been found so far.
  const std::vector<Entry>& known() const { return pairs_; }

 private:
  double level_for(const CovarianceView& covariance, int pairs_each);
  bool screen(const CovarianceView& covariance, double level, const std::atomic<bool>* stop);

  ScreeningTeam* team_ = nullptr;
  std::mutex mutex_;
  std::vector<double> sampled_;  // the largest magnitudes in a few columns, falling
  std::vector<Entry> pairs_;
  double level_ = std::numeric_limits<double>::infinity();  // of pairs_
  double overflowed_ = -1;                                  // the highest level with too many
};

}  // namespace eagl
