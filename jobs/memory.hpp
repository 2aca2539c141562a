#pragma once

#include <filesystem>
#include <string>

namespace eagl::jobs {

// The bytes that this process can still take: the least that the machine, its control groups (as
// Slurm and containers set them) and its resource limits allow. /proc and /sys are below `root`.
double available_memory(const std::filesystem::path& root = "/");

// Such as "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace eagl::jobs
