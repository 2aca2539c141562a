#include "runner/probe.hpp"

#include <tbb/global_control.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <random>

#include "core/linalg/matrix.hpp"

namespace eagl::runner {
namespace {

// The probe may take the study's rough cost, within these bounds.
constexpr double kShortestProbe = 3;
constexpr double kLongestProbe = 12;

constexpr std::int64_t kFirstSize = 100;
constexpr std::int64_t kMostReplications = 3;

// Passes over a matrix cost p², and factoring one p³. They weigh the same at about this p, which is
// larger in the fast scan since it factors few. That law is steadier than one that is fitted to a
// few short timings.
constexpr double kCubicFrom = 1500;
constexpr double kFastCubicFrom = 12'000;

class Prober {
 public:
  Prober(const jobs::Job& job, double seconds)
      : job_(job), alarm_(std::async(std::launch::async, [this, seconds] {
          ended_.get_future().wait_for(std::chrono::duration<double>(seconds));
          stop_ = true;
        })) {}
  ~Prober() { ended_.set_value(); }

  bool out_of_time() const { return stop_; }
  double spent() const { return spent_; }

  // Doubles the variables while the next size is likely to end within `budget`.
  std::optional<double> time_group(std::size_t group, const jobs::Cost& cost, double budget) {
    const std::int64_t full = cost.variables;
    const auto work_at = [&](std::int64_t variables) {
      const auto p = static_cast<double>(variables);
      return p * p * (1 + p / (cost.scans_fast ? kFastCubicFrom : kCubicFrom));
    };
    const double end = spent_ + budget;
    std::optional<double> rate;  // seconds for a unit of work_at()
    for (std::int64_t size = full <= 2 * kFirstSize ? full : kFirstSize;;) {
      const std::optional<double> seconds = time_batch(group, 1, size);
      if (seconds && size == full) {
        return mean_with_more(group, full, *seconds, end);
      }
      rate = seconds ? *seconds / work_at(size) : rate;
      size = 2 * size > full - kFirstSize ? full : 2 * size;
      if (!seconds || !rate || spent_ + *rate * work_at(size) > end) {
        return rate ? std::optional(*rate * work_at(full)) : std::nullopt;
      }
    }
  }

 private:
  std::optional<double> time_batch(std::size_t group, std::int64_t replication, std::int64_t size) {
    const auto& families = job_.plan().families;
    const std::optional<double> seconds = job_.time_batch(
        {group / families.size(), replication, families[group % families.size()]}, size, stop_);
    spent_ += seconds.value_or(0);
    return seconds;
  }

  double mean_with_more(std::size_t group, std::int64_t size, double first, double end) {
    const jobs::Plan& plan = job_.plan();
    const std::int64_t most =
        std::min(kMostReplications, plan.replications[group / plan.families.size()]);
    double mean = first;
    for (std::int64_t count = 2; count <= most && spent_ + mean < end; ++count) {
      mean += (time_batch(group, count, size).value_or(mean) - mean) / static_cast<double>(count);
    }
    return mean;
  }

  const jobs::Job& job_;
  double spent_ = 0;
  std::atomic<bool> stop_ = false;
  std::promise<void> ended_;
  std::future<void> alarm_;
};

// A group without a timing is as far from its rough cost as the timed one that is most like it.
double by_likeness(std::size_t group, std::size_t families, const std::vector<jobs::Cost>& costs,
                   const std::vector<std::size_t>& timed,
                   const std::vector<std::optional<double>>& seconds) {
  if (timed.empty()) {
    return costs[group].seconds;
  }
  const std::size_t nearest = std::ranges::min(timed, {}, [&](std::size_t other) {
    return std::tuple(other % families != group % families,
                      std::abs(std::log(costs[other].seconds / costs[group].seconds)),
                      std::max(other, group) - std::min(other, group));
  });
  return costs[group].seconds * seconds[nearest].value_or(0) / costs[nearest].seconds;
}

}  // namespace

std::vector<std::optional<double>> probe_seconds(const jobs::Job& job,
                                                 const std::vector<std::int64_t>& batches) {
  const std::size_t families = job.plan().families.size();
  std::vector<jobs::Cost> costs;
  std::vector<std::size_t> order;
  std::vector<std::optional<double>> seconds(batches.size());
  double weight_left = 0;
  const auto weight = [&](std::size_t group) {
    return static_cast<double>(batches[group]) * costs[group].seconds;
  };
  for (std::size_t group = 0; group < batches.size(); ++group) {
    costs.push_back(job.cost(group / families, group % families));
    if (batches[group] > 0 && !costs.back().of_function) {
      // A few of so many variables would go to the other solver, and tell nothing.
      if (costs.back().variables > kLargestDense) {
        seconds[group] = costs.back().seconds;
        continue;
      }
      order.push_back(group);
      weight_left += weight(group);
    }
  }

  // Should the time run out, those that were timed are then a fair sample.
  std::shuffle(order.begin(), order.end(), std::mt19937(1));  // NOLINT(cert-msc*)
  const double budget = std::clamp(weight_left, kShortestProbe, kLongestProbe);
  const tbb::global_control one_core(tbb::global_control::max_allowed_parallelism, 1);
  Prober prober(job, 1.5 * budget);

  std::vector<std::size_t> timed;
  for (const std::size_t group : order) {
    if (!prober.out_of_time()) {
      const double share = (budget - prober.spent()) * weight(group) / weight_left;
      seconds[group] = prober.time_group(group, costs[group], share);
      weight_left -= weight(group);
    }
    if (seconds[group]) {
      timed.push_back(group);
    }
  }
  for (const std::size_t group : order) {
    if (!seconds[group]) {
      seconds[group] = by_likeness(group, families, costs, timed, seconds);
    }
  }
  return seconds;
}

}  // namespace eagl::runner
