#include "host/batch_system.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>

namespace eagl::host {
namespace {

// By the name of the host, without its domain.
using Slots = std::map<std::string, std::int64_t>;

std::string variable_text(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? "" : text;
}

std::int64_t variable_count(const char* name) {
  std::int64_t count = 0;
  return std::istringstream(variable_text(name)) >> count ? std::max<std::int64_t>(count, 0) : 0;
}

std::string without_domain(const std::string& host) {
  return host.substr(0, host.find('.'));
}

// Reads pairs of a host and a count, up to the first that is not one.
void add_slots(const std::string& text, Slots& slots) {
  std::istringstream words(text);
  std::string host;
  for (std::int64_t count = 0; words >> host >> count && count > 0;) {
    slots[without_domain(host)] += count;
  }
}

// A host may be listed under another of its names. It then gets an even share of the job's total.
std::int64_t slots_on(const std::string& host, const Slots& slots, std::int64_t total) {
  const auto own = slots.find(without_domain(host));
  return own != slots.end()
             ? own->second
             : std::max<std::int64_t>(1, total / std::max<std::int64_t>(1, std::ssize(slots)));
}

}  // namespace

std::int64_t granted_cores(const std::string& host) {
  // Slurm, PBS Pro and Torque count the cores of this node. The others count those of all nodes.
  for (const char* name : {"SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN"}) {
    if (const std::int64_t count = variable_count(name); count > 0) {
      return count;
    }
  }

  Slots slots;
  if (const std::int64_t total = variable_count("LSB_DJOB_NUMPROC"); total > 0) {
    add_slots(variable_text("LSB_MCPU_HOSTS"), slots);
    return slots_on(host, slots, total);
  }
  if (const std::int64_t total = variable_count("NSLOTS"); total > 0) {
    std::ifstream hosts(variable_text("PE_HOSTFILE"));  // each line is HOST SLOTS QUEUE CORES
    for (std::string line; std::getline(hosts, line);) {
      add_slots(line.substr(0, line.find(' ', line.find(' ') + 1)), slots);
    }
    return slots_on(host, slots, total);
  }
  return 0;
}

}  // namespace eagl::host
