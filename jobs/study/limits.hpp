#pragma once

#include <cstdint>

// docs/studies.md states these.
namespace eagl::jobs {

constexpr std::int64_t kMostStudyBytes = 1'000'000;
constexpr std::int64_t kMostNameBytes = 100;
constexpr std::int64_t kMostVariables = 2'000'000;
constexpr std::int64_t kMostLaggedVariables = 2000;  // of a true model, which is dense
constexpr std::int64_t kMostRows = 100'000'000;
constexpr std::int64_t kMostReplications = 1'000'000;
constexpr std::int64_t kMostSweepValues = 100;
constexpr std::int64_t kMostMethods = 1'000;         // once sweeps are expanded
constexpr std::int64_t kMostSettings = 10'000;       // models × n × p
constexpr std::int64_t kMostOutcomes = 100'000'000;  // settings × replications × methods

}  // namespace eagl::jobs
