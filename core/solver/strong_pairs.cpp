#include "core/solver/strong_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/linalg/matrix.hpp"
#include "core/linalg/product_kernels.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/screening.hpp"

namespace eagl {
namespace {

constexpr int kSampledColumns = 64;

// The first screening aims for so many pairs a variable, which serves most paths to their end.
constexpr int kUsualPairs = 40;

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
  Matrix tile(kRows, kSampledColumns);
  double least = 0;
  for (int first = 0; first < p; first += kRows) {
    const int rows = std::min<int>(kRows, static_cast<int>(p) - first);
    multiply({.rows = rows,
              .columns = kSampledColumns,
              .depth = n,
              .factor = 1.0 / n,
              .left = covariance.stored_column(first),
              .row_step = n,
              .depth_step = 1,
              .right = columns.data(),
              .out = tile.data(),
              .stride = kRows});
    for (int k = 0; k < kSampledColumns; ++k) {
      for (int i = 0; i < rows; ++i) {
        if (std::abs(tile(i, k)) > least && first + i != sampled(k)) {
          kept.push_back(std::abs(tile(i, k)));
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

}  // namespace

double StrongPairs::level_for(const CovarianceView& covariance, int pairs_each) {
  if (sampled_.empty()) {
    sampled_ = sample_magnitudes(covariance);
  }
  return sampled_[static_cast<std::size_t>(kSampledColumns) * pairs_each];
}

// The sample may mislead, so the list has room for twice as many pairs as it would allow.
bool StrongPairs::screen(const CovarianceView& covariance, double level,
                         const std::atomic<bool>* stop) {
  if (level <= overflowed_) {
    return false;
  }
  const double p = covariance.size();
  const auto above = std::ranges::count_if(sampled_, [&](double size) { return size > level; });
  const double expected = static_cast<double>(above) / kSampledColumns * p / 2;
  require_free_memory(2.0 * covariance.rows() * p + 3 * sizeof(Entry) * expected);

  const Screening screening(covariance);
  const std::int64_t most = std::int64_t{kMostStrongPairs} * covariance.size();
  std::atomic<std::int64_t> count = 0;
  std::vector<std::vector<Entry>> found(screening.strips());
  for_each_index(found.size(), true, [&](int k) {
    throw_if_stopped(stop);
    const int strip = k % 2 == 0 ? screening.strips() - 1 - k / 2 : k / 2;
    std::vector<Entry>& own = found[strip];
    if (count > most) {
      return;
    }
    screening.search(strip, level, [&](int i, int j) {
      if (std::ssize(own) > most) {
        return;
      }
      if (const double value = covariance(i, j); std::abs(value) > level) {
        own.push_back({i, j, value});
      }
    });
    count += std::ssize(own);
    std::ranges::sort(own, {}, [](const Entry& pair) { return std::pair(pair.column, pair.row); });
    own.shrink_to_fit();
  });
  if (count > most) {
    overflowed_ = level;
    return false;
  }

  pairs_ = std::vector<Entry>();
  pairs_.reserve(count);
  for (std::vector<Entry>& own : found) {
    pairs_.insert(pairs_.end(), own.begin(), own.end());
    own = std::vector<Entry>();
  }
  level_ = level;
  return true;
}

const std::vector<Entry>* StrongPairs::above(const CovarianceView& covariance, double level,
                                             const std::atomic<bool>* stop) {
  const std::scoped_lock lock(mutex_);
  const double lowest = level_for(covariance, kMostStrongPairs);
  if (level < lowest) {
    return nullptr;
  }
  const double usual = level_for(covariance, kUsualPairs);
  const bool covered = level >= level_ || screen(covariance, level < usual ? lowest : usual, stop) ||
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
