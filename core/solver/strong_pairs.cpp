#include "core/solver/strong_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/screening.hpp"

namespace eagl {
namespace {

// So many evenly spaced columns of S are computed in full, to estimate how many pairs a level has.
constexpr int kSampledColumns = 64;

// Screening lists about this many pairs for each variable, taking the first number that reaches the
// level that was asked for. The smallest serves most paths to their end.
constexpr int kAimedPairs[] = {60, 150, kMostStrongPairs};

// The largest |S_ij| off the diagonal in the sampled columns, in falling order.
std::vector<double> sample_magnitudes(const CovarianceView& covariance) {
  const int n = covariance.rows();
  const std::int64_t p = covariance.size();
  const auto sampled = [&](int k) { return (2 * k + 1) * p / (std::int64_t{2} * kSampledColumns); };
  Matrix columns(n, kSampledColumns);
  for (int k = 0; k < kSampledColumns; ++k) {
    columns.col(k) = Vector::Map(covariance.stored_column(static_cast<int>(sampled(k))), n);
  }

  constexpr std::size_t kKept = kSampledColumns * kMostStrongPairs + 1;
  constexpr int kRows = 1200;
  std::vector<double> kept;
  Matrix strip(kRows, kSampledColumns);
  double least = 0;
  for (int first = 0; first < p; first += kRows) {
    const int rows = std::min<int>(kRows, static_cast<int>(p) - first);
    multiply_transposed(Matrix::Map(covariance.stored_column(first), n, rows), columns, 1.0 / n,
                        strip.topRows(rows));
    for (int k = 0; k < kSampledColumns; ++k) {
      for (int i = 0; i < rows; ++i) {
        if (std::abs(strip(i, k)) > least && first + i != sampled(k)) {
          kept.push_back(std::abs(strip(i, k)));
        }
      }
    }
    if (kept.size() > 2 * kKept) {
      std::ranges::nth_element(kept, kept.begin() + kKept - 1, std::greater());
      kept.resize(kKept);
      least = kept.back();
    }
  }
  std::ranges::sort(kept, std::greater());
  kept.resize(kKept);
  return kept;
}

// The sample that sets a level may mislead, so a list has room for twice the pairs that it allows.
std::int64_t room_in_list(const CovarianceView& covariance) {
  return std::int64_t{kMostStrongPairs} * covariance.size();
}

}  // namespace

PairList screen_share(const CovarianceView& covariance, double level, int share, int shares,
                      const std::atomic<bool>* stop) {
  const Screening screening(covariance);
  const std::int64_t most = room_in_list(covariance);
  std::atomic<std::int64_t> count = 0;
  const int strips = (screening.strips() - share + shares - 1) / shares;
  std::vector<std::vector<Entry>> found(strips);
  for_each_index(strips, true, [&](int k) {
    throw_if_stopped(stop);
    const int place = k % 2 == 0 ? strips - 1 - k / 2 : k / 2;  // a long one, then a short one
    std::vector<Entry>& own = found[place];
    if (count > most) {
      return;
    }
    screening.search(place * shares + share, level, [&](int i, int j) {
      if (std::ssize(own) > most) {
        return;
      }
      if (const double value = covariance(i, j); std::abs(value) > level) {
        own.push_back({i, j, value});
      }
    });
    count += std::ssize(own);
    std::ranges::sort(own, {}, column_then_row);
    own.shrink_to_fit();
  });
  if (count > most) {
    return std::nullopt;
  }

  std::vector<Entry> pairs;
  pairs.reserve(count);
  for (std::vector<Entry>& own : found) {
    pairs.insert(pairs.end(), own.begin(), own.end());
    own = std::vector<Entry>();
  }
  return pairs;
}

double StrongPairs::level_for(const CovarianceView& covariance, int pairs_each) {
  if (sampled_.empty()) {
    sampled_ = sample_magnitudes(covariance);
  }
  return sampled_[static_cast<std::size_t>(kSampledColumns) * pairs_each];
}

bool StrongPairs::screen(const CovarianceView& covariance, double level,
                         const std::atomic<bool>* stop) {
  if (level <= overflowed_) {
    return false;
  }
  const double p = covariance.size();
  const auto above = std::ranges::count_if(sampled_, [&](double size) { return size > level; });
  const double expected = static_cast<double>(above) / kSampledColumns * p / 2;
  require_free_memory(2.0 * covariance.rows() * p + 3 * sizeof(Entry) * expected);

  const int shares = team_ != nullptr ? team_->size() : 1;
  if (shares > 1) {
    team_->ask_pairs(level);
  }
  PairList all = screen_share(covariance, level, 0, shares, stop);
  for (int member = 1; member < shares; ++member) {
    const PairList share = team_->await_pairs(member);
    if (all && share && std::ssize(*all) + std::ssize(*share) <= room_in_list(covariance)) {
      all->insert(all->end(), share->begin(), share->end());
    } else {
      all.reset();
    }
  }
  if (!all) {
    overflowed_ = level;
    return false;
  }
  if (shares > 1) {
    std::ranges::sort(*all, {}, column_then_row);
  }
  pairs_ = std::move(*all);
  level_ = level;
  return true;
}

const std::vector<Entry>* StrongPairs::above(const CovarianceView& covariance, double level,
                                             const std::atomic<bool>* stop) {
  const std::scoped_lock lock(mutex_);
  const int* aim = std::ranges::find_if(
      kAimedPairs, [&](int pairs) { return level >= level_for(covariance, pairs); });
  if (aim == std::end(kAimedPairs)) {
    return nullptr;
  }
  const bool covered = level >= level_ || screen(covariance, level_for(covariance, *aim), stop) ||
                       screen(covariance, level, stop);
  return covered ? &pairs_ : nullptr;
}

double StrongPairs::largest(const CovarianceView& covariance, const std::atomic<bool>* stop) {
  const double sampled = level_for(covariance, 0) * (1 - 1e-9);
  double largest = 0;
  if (const std::vector<Entry>* pairs = above(covariance, sampled, stop)) {
    for (const Entry& pair : *pairs) {
      largest = std::max(largest, std::abs(pair.value));
    }
    return largest;
  }

  const Screening screening(covariance);
  std::vector<double> in_strip(screening.strips());
  for_each_index(in_strip.size(), true, [&](int strip) {
    throw_if_stopped(stop);
    screening.search(strip, sampled, [&](int i, int j) {
      in_strip[strip] = std::max(in_strip[strip], std::abs(covariance(i, j)));
    });
  });
  return std::ranges::max(in_strip);
}

}  // namespace eagl
