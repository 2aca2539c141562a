#include "core/sample/resamples.hpp"

#include <algorithm>
#include <cmath>

#include "core/sample/folds.hpp"

namespace eagl {
namespace {

// What is drawn: unit u is rows[starts[u]] up to rows[starts[u + 1]].
struct Units {
  std::vector<int> rows;
  std::vector<int> starts;

  explicit Units(const Sample& sample) {
    if (!sample.groups.empty()) {
      for (const std::vector<int>& group : rows_by_group(sample.groups)) {
        starts.push_back(static_cast<int>(rows.size()));
        rows.insert(rows.end(), group.begin(), group.end());
      }
    } else {
      rows = sample.all_rows();
      const std::int64_t n = sample.n();
      const std::int64_t units = sample.consecutive ? std::llround(std::sqrt(n)) : n;
      for (std::int64_t unit = 0; unit < units; ++unit) {
        starts.push_back(static_cast<int>(unit * n / units));
      }
    }
    starts.push_back(static_cast<int>(rows.size()));
  }

  int count() const { return static_cast<int>(starts.size()) - 1; }

  void append(int unit, std::vector<int>& to) const {
    to.insert(to.end(), rows.begin() + starts[unit], rows.begin() + starts[unit + 1]);
  }
};

}  // namespace

Sample bootstrap_sample(const Sample& sample, RandomStream& stream) {
  const Units units(sample);
  std::vector<int> copies(units.count());
  for (int draw = 0; draw < units.count(); ++draw) {
    ++copies[stream.below(units.count())];
  }

  std::vector<int> rows;
  std::vector<int> groups;
  for (int unit = 0; unit < units.count(); ++unit) {
    for (int copy = 0; copy < copies[unit]; ++copy) {
      units.append(unit, rows);
    }
    groups.resize(rows.size(), unit);
  }
  Sample drawn = subsample(sample, rows);
  drawn.groups = std::move(groups);
  drawn.consecutive = false;
  return drawn;
}

std::vector<int> rows_at_random(const Sample& sample, double share, RandomStream& stream) {
  const Units units(sample);
  std::vector<int> order = stream.permutation(units.count());
  order.resize(
      std::min(std::max(static_cast<int>(share * units.count() + 1e-6), 2), units.count()));
  std::vector<int> rows;
  for (const int unit : order) {
    units.append(unit, rows);
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

std::vector<std::vector<int>> stars_subsamples(const Sample& sample, RandomStream stream) {
  const double share = sample.n() > 144 ? 10 / std::sqrt(sample.n()) : 0.8;
  std::vector<std::vector<int>> subsamples(kSubsamples);
  for (std::vector<int>& rows : subsamples) {
    rows = rows_at_random(sample, share, stream);
  }
  return subsamples;
}

}  // namespace eagl
