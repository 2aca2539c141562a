#include "runner/resources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>

#include "host/batch_system.hpp"
#include "host/host.hpp"
#include "store/directory.hpp"

namespace eagl::runner {
namespace {

constexpr double kMemoryForBatches = 0.8;

std::optional<std::int64_t> positive_variable(const char* name) {
  const std::optional<std::int64_t> value = environment_number(name);
  return value > 0 ? value : std::nullopt;
}

std::int64_t memory_limit() {
  std::int64_t bytes = host::memory_limit();
  const auto limit = [&](std::optional<std::int64_t> value, std::int64_t unit) {
    if (value && *value > 0 && *value < bytes / unit) {
      bytes = *value * unit;
    }
  };
  limit(environment_number("SLURM_MEM_PER_NODE"), 1 << 20);
  if (const auto cpus = positive_variable("SLURM_CPUS_ON_NODE")) {
    limit(environment_number("SLURM_MEM_PER_CPU"), *cpus << 20);
  }
  return bytes;
}

struct Host {
  std::size_t index = 0;
  std::int64_t ranks = 0;
  std::map<std::int64_t, std::int64_t> users;  // by CPU
};

std::int64_t default_threads(const Placement& rank, const Host& host, const Allocation& allocation,
                             std::int64_t ranks) {
  if (allocation.cpus_per_task) {
    // A launcher may have started more ranks than the job has tasks.
    const std::int64_t tasks = std::min(allocation.tasks.value_or(ranks), ranks);
    return *allocation.cpus_per_task * tasks / ranks;
  }
  double share = 0;
  for (const std::int64_t cpu : rank.cpus) {
    share += 1.0 / host.users.at(cpu);
  }
  const auto threads = static_cast<std::int64_t>(std::floor(share + 1e-6));
  return rank.cpu_limit > 0 ? std::min(threads, rank.cpu_limit / host.ranks) : threads;
}

}  // namespace

std::optional<std::int64_t> environment_number(const char* name) {
  const char* text = std::getenv(name);
  std::int64_t value = 0;
  if (text == nullptr || std::from_chars(text, text + std::strlen(text), value).ec != std::errc()) {
    return std::nullopt;
  }
  return value;
}

Placement own_placement() {
  const std::int64_t granted = host::granted_cores(store::host_name());
  return {store::host_name(), host::allowed_cpus(), granted > 0 ? granted : host::cpu_quota(),
          memory_limit(),
          static_cast<std::int64_t>(std::min<double>(host::available_memory(), memory_limit()))};
}

Allocation slurm_allocation() {
  return {positive_variable("SLURM_CPUS_PER_TASK"), positive_variable("SLURM_NTASKS")};
}

Shares share_out(const std::vector<Placement>& ranks, std::optional<std::int64_t> threads,
                 const Allocation& allocation) {
  std::map<std::string, Host> hosts;
  for (const Placement& rank : ranks) {
    Host& host = hosts.try_emplace(rank.host, Host{hosts.size()}).first->second;
    ++host.ranks;
    for (const std::int64_t cpu : rank.cpus) {
      ++host.users[cpu];
    }
  }

  Shares shares;
  for (const Placement& rank : ranks) {
    const Host& host = hosts.at(rank.host);
    const std::int64_t count = std::max<std::int64_t>(
        1, threads.value_or(default_threads(rank, host, allocation, std::ssize(ranks))));
    if (count > std::ssize(rank.cpus) && shares.warning.empty()) {
      shares.warning = fmt::format(
          "rank {} on {} has {} threads but may use only {} of the cores. Lower --threads, or bind "
          "it to more: mpirun --bind-to none, or srun --cpus-per-task={}",
          shares.capacities.size(), rank.host, count, rank.cpus.size(), count);
    }
    shares.capacities.push_back({.threads = count,
                                 .memory_bytes = kMemoryForBatches * rank.memory_bytes / host.ranks,
                                 .process_bytes = static_cast<double>(rank.process_bytes),
                                 .host = host.index,
                                 .host_bytes = static_cast<double>(rank.memory_bytes)});
  }
  return shares;
}

std::int64_t threads_alone(std::optional<std::int64_t> threads) {
  return share_out({own_placement()}, threads, slurm_allocation()).capacities.front().threads;
}

}  // namespace eagl::runner
