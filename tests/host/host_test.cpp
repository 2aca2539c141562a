#include "host/host.hpp"

#include <doctest/doctest.h>

#include "../io/saved_file.hpp"

namespace eagl::host {
namespace {

TEST_CASE("memory and cores are the least that the machine and the nested control groups allow") {
  const SavedFile unique("");
  const std::filesystem::path root = unique.path() + ".root";
  const auto put = [&](const char* name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };

  put("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    1000 kB\n");
  CHECK(available_memory(root) == 1024000);

  put("proc/self/cgroup", "0::/job/step\n");
  put("sys/fs/cgroup/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/job/memory.max", "500000\n");
  put("sys/fs/cgroup/job/memory.stat", "anon 100000\nfile 300000\n");
  CHECK(available_memory(root) == 400000);
  CHECK(memory_limit(root) == 500000);

  CHECK(cpu_quota(root) == 0);
  put("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  put("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
  CHECK(cpu_quota(root) == 3);

  put("proc/self/cgroup", "5:cpu:/\n4:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "70000\n");
  CHECK(available_memory(root) == 70000);
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  CHECK(cpu_quota(root) == 2);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace eagl::host
