#pragma once

#include <string>
#include <vector>

// Each MPI library finds its ranks in its own way, so the command that starts them must suit the
// library that eagl was built with. `mpi` is that library's version text, such as "Open MPI
// v4.1.4".
namespace eagl::slurm {

std::string default_launcher(const std::string& mpi);

// The launcher's words, with what eagl needs of it and the user did not say.
std::vector<std::string> launcher_words(const std::string& launcher, const std::string& mpi);

}  // namespace eagl::slurm
