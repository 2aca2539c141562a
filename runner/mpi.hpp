#pragma once

#include <memory>
#include <string>

#include "runner/transport.hpp"

namespace eagl::runner {

// This process's place among those that an MPI launcher started, read from the environment.
struct Launch {
  std::int64_t rank = 0;
  std::int64_t size = 1;
};
Launch launch();

// From then on the process is alone, whatever started it.
void ignore_launcher();
bool heeds_launcher();

// Joins the other ranks, at most once in a process. A process that is alone never starts MPI.
// `timeout` is the silence after which a rank is given up.
std::shared_ptr<Transport> connect(Seconds timeout);

// The last call of a process that may have connected, which is about to exit with `status`. If all
// ranks answer, it finalises MPI and returns. Otherwise it has the launcher end them all.
void disconnect(int status);

std::string mpi_version();

}  // namespace eagl::runner
