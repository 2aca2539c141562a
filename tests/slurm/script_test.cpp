#include "slurm/script.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "slurm/shell.hpp"
#include "slurm/variables.hpp"

namespace eagl::slurm {
namespace {

bool has_line(const std::string& script, const std::string& line) {
  return script.find("\n" + line + "\n") != std::string::npos;
}

TEST_CASE("a shell reads a quoted word back as the same text") {
  for (const std::string text :
       {"", "a b", "it's", "\"$(echo x)\" `echo y` $HOME", "a\nb\\", "~*"}) {
    FILE* shell = popen(("printf '[%s]' " + shell_word(text)).c_str(), "r");
    REQUIRE(shell != nullptr);
    std::array<char, 100> output{};
    const std::size_t count = std::fread(output.data(), 1, output.size(), shell);
    pclose(shell);
    CHECK(std::string(output.data(), count) == "[" + text + "]");
  }
}

TEST_CASE("time limits are read in the six forms of sbatch's manual") {
  CHECK(limit_seconds("90") == 5400);
  CHECK(limit_seconds("2:30") == 150);
  CHECK(limit_seconds("1:00:05") == 3605);
  CHECK(limit_seconds("1-2") == 93600);
  CHECK(limit_seconds("1-0:10") == 87000);
  CHECK(limit_seconds("1-0:0:1") == 86401);
  for (const char* bad : {"", "1h", "-5", "1:", "1:2:3:4", "1:2-3"}) {
    CHECK_FALSE(limit_seconds(bad));
  }
}

TEST_CASE("memory is read in the units of sbatch's manual, and an array may have a throttle") {
  CHECK(memory_bytes("100") == 100.0 * (1 << 20));
  CHECK(memory_bytes("2g") == 2.0 * (1 << 30));
  CHECK(memory_bytes("512KB") == 1 << 19);
  CHECK(memory_bytes("0") == HUGE_VAL);
  for (const char* bad : {"", "G", "1.5G", "-1", "4GiB", "4X"}) {
    CHECK_FALSE(memory_bytes(bad));
  }
  CHECK(has_line(job_script({.array = parse_array("20%5")}), "#SBATCH --array=1-20%5"));
  for (const char* bad : {"0", "%2", "2%", "2%0", "1-20", "2%1%1"}) {
    CHECK_THROWS_AS(parse_array(bad), std::invalid_argument);
  }
}

TEST_CASE("only the variables that would override the script are kept from sbatch") {
  const std::vector<std::string> unset = overriding_variables(
      job_script({.site = {.time = "30", .directives = {"-q fast", "--mem-per-cpu=1G"}}}));
  for (const char* name : {"SBATCH_TIMELIMIT", "SBATCH_QOS", "SBATCH_MEM_PER_NODE",
                           "SBATCH_NO_REQUEUE", "SBATCH_SIGNAL", "SBATCH_OPEN_MODE"}) {
    CHECK(std::ranges::count(unset, name) == 1);
  }
  CHECK(std::ranges::count(unset, "SBATCH_ACCOUNT") == 0);
}

TEST_CASE("no value can add a line to the script") {
  CHECK_THROWS_AS(validate({.partition = "a\nb"}), std::invalid_argument);
  CHECK_THROWS_AS(validate({.directives = {"--qos=a\nb"}}), std::invalid_argument);
}

TEST_CASE("only a job of several tasks uses the launcher") {
  CHECK(has_line(job_script({}), "launcher=()"));
  CHECK(has_line(job_script({.site = {.nodes = 2}}),
                 "launcher=(srun --kill-on-bad-exit=1 --mpi=pmix)"));
  CHECK(has_line(job_script({.site = {.ntasks = 4, .launcher = "mpirun"}}),
                 "launcher=(mpirun --bind-to none)"));
}

TEST_CASE("the launcher suits the MPI library, unless the profile names one") {
  const auto script = [](const char* mpi, std::optional<std::string> launcher = {}) {
    return job_script({.site = {.nodes = 2, .launcher = std::move(launcher)}, .mpi = mpi});
  };
  const char* intel = "Intel(R) MPI Library 2021.16 for Linux* OS";
  CHECK(has_line(script("Open MPI v4.1.4"), "launcher=(srun --kill-on-bad-exit=1 --mpi=pmix)"));
  CHECK(
      has_line(script("MPICH Version: 5.0.1"), "launcher=(srun --kill-on-bad-exit=1 --mpi=pmi2)"));
  CHECK(has_line(script("MPICH Version: 5.0.1", "mpiexec"), "launcher=(mpiexec)"));
  CHECK(has_line(script(intel), "launcher=(mpiexec)"));
  CHECK(has_line(script(intel, "/opt/run/mpirun -ppn 1"), "launcher=(/opt/run/mpiexec -ppn 1)"));
}

TEST_CASE("a job passes on the user's variables, and none that describe itself") {
  using Names = std::vector<std::string>;
  Names environment = {"SLURM_CONF=/etc/a", "SLURM_MEM_PER_CPU=100", "SLURM_ARRAY_TASK_ID=3",
                       "SBATCH_ACCOUNT=a",  "PMIX_MCA_gds=hash",     "PMIX_RANK=1"};
  CHECK(enclosing_job_variables(environment).empty());
  environment.emplace_back("SLURM_JOB_ID=7");
  CHECK(enclosing_job_variables(environment) ==
        Names{"SLURM_MEM_PER_CPU", "SLURM_ARRAY_TASK_ID", "PMIX_RANK", "SLURM_JOB_ID"});
}

TEST_CASE("a large job leaves the merge to a job of its own") {
  const Submission large = {.site = {.nodes = 4, .cpus_per_task = 16}};
  CHECK(merges_apart(large));
  CHECK(has_line(job_script(large), "options=(--shard 1/1)"));
  CHECK_FALSE(merges_apart({.site = {.nodes = 2, .cpus_per_task = 16}}));
}

TEST_CASE("the merge job keeps the site's settings but not the shards' size") {
  const std::string script = merge_script(
      {.site = {.account = "x", .nodes = 4, .directives = {"--qos=a", "--ntasks-per-node=2"}}});
  CHECK(has_line(script, "#SBATCH --account=x"));
  CHECK(has_line(script, "#SBATCH --qos=a"));
  CHECK(script.substr(0, script.find("\n\n")).find("node") == std::string::npos);
}

}  // namespace
}  // namespace eagl::slurm
