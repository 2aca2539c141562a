#include "host/batch_system.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <map>

#include "../io/saved_file.hpp"

namespace eagl::host {
namespace {

// As if the tests themselves ran in no job.
std::int64_t cores_given(const std::map<std::string, std::string>& variables) {
  for (const char* name : {"SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC",
                           "LSB_MCPU_HOSTS", "NSLOTS", "PE_HOSTFILE"}) {
    unsetenv(name);
  }
  for (const auto& [name, value] : variables) {
    setenv(name.c_str(), value.c_str(), 1);
  }
  return granted_cores("b.site");
}

TEST_CASE("a host has the cores that the batch system gave the job there") {
  CHECK(cores_given({{"NCPUS", "6"}}) == 6);
  CHECK(cores_given({{"NCPUS", "6"}, {"SLURM_CPUS_ON_NODE", "3"}}) == 3);
  CHECK(cores_given({{"LSB_DJOB_NUMPROC", "12"}}) == 12);
  CHECK(cores_given({{"LSB_DJOB_NUMPROC", "12"}, {"LSB_MCPU_HOSTS", "a 8 b 4 "}}) == 4);
  CHECK(cores_given({{"LSB_DJOB_NUMPROC", "12"}, {"LSB_MCPU_HOSTS", "a-ib 6 b-ib 6"}}) == 6);

  const SavedFile hosts(
      "a.site 4 all.q@a UNDEFINED\nb.site 2 all.q@b 0,1\nb.site 1 long.q@b 0,2\n");
  CHECK(cores_given({{"NSLOTS", "7"}, {"PE_HOSTFILE", hosts.path()}}) == 3);
  CHECK(cores_given({{"NSLOTS", "7"}}) == 7);
  CHECK(cores_given({{"NCPUS", "many"}, {"NSLOTS", "-2"}}) == 0);
  CHECK(cores_given({}) == 0);
}

}  // namespace
}  // namespace eagl::host
