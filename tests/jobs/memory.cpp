#include "jobs/memory.hpp"

#include <doctest/doctest.h>

#include "saved_file.hpp"

namespace eagl::jobs {
namespace {

TEST_CASE("available memory is the least that the machine and the control groups leave") {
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

  put("proc/self/cgroup", "5:cpu:/\n4:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "70000\n");
  CHECK(available_memory(root) == 70000);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace eagl::jobs
