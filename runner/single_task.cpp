#include "runner/single_task.hpp"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <charconv>

#include "runner/pool.hpp"
#include "runner/resources.hpp"
#include "runner/signals.hpp"

namespace eagl::runner {
namespace {

// Names may hold slashes, so the text is matched against the plan rather than split.
jobs::Batch find_batch(const jobs::Plan& plan, const std::string& name) {
  const auto prefix_of = [](const Setting& setting) {
    return fmt::format("{}/{}/{}/", setting.model, setting.n, setting.p);
  };
  for (std::size_t index = 0; index < plan.settings.size(); ++index) {
    const std::string prefix = prefix_of(plan.settings[index]);
    if (!name.starts_with(prefix)) {
      continue;
    }
    std::int64_t replication = 0;
    const std::string_view rest =
        std::from_chars(&name[prefix.size()], &name[name.size()], replication).ptr;
    if (replication >= 1 && replication <= plan.replications[index] && rest.starts_with('/') &&
        std::ranges::count(plan.methods, rest.substr(1)) > 0) {
      return {index, replication, {std::string(rest.substr(1))}};
    }
  }
  throw std::invalid_argument(fmt::format(
      "--task is '{}', but must be MODEL/N/P/REPLICATION/METHOD of this study, such as {}1/{}",
      name, prefix_of(plan.settings.front()), plan.methods.front()));
}

}  // namespace

jobs::Outcome run_single_task(const jobs::Job& job, const std::string& name,
                              std::optional<std::int64_t> threads) {
  const jobs::Batch batch = find_batch(job.plan(), name);
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism,
                                  threads_alone(threads));
  handle_signals(OnSignal::exit);
  const std::atomic<bool> never = false;
  return run_batch(job, batch, never).at(0);
}

}  // namespace eagl::runner
