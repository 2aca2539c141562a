#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

// All that the program asks of Linux beyond POSIX. A port to another system rewrites host.cpp.
// Control groups are how Slurm and containers set limits. /proc and /sys are below `root`.
namespace eagl::host {

// The bytes that this process can still take: the least that the machine, its control groups and
// its resource limits leave.
double available_memory(const std::filesystem::path& root = "/");

// The bytes of the machine, or fewer if a control group says so, whoever is using them.
std::int64_t memory_limit(const std::filesystem::path& root = "/");

// The cores that the control groups allow, rounded up; 0 if they set no quota.
std::int64_t cpu_quota(const std::filesystem::path& root = "/");

// The affinity mask.
std::vector<std::int64_t> allowed_cpus();

std::filesystem::path own_program();

// A pipe that no other program inherits. On failure it sets errno.
bool open_pipe(std::array<int, 2>& ends);

void ask_for_huge_pages(void* memory, std::size_t bytes);

}  // namespace eagl::host
