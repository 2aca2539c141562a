#include "slurm/sbatch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "host/host.hpp"

namespace eagl::slurm {
namespace {

constexpr int kNotFound = 127;

// The exit status and the standard output.
std::pair<int, std::string> execute(const std::string& directory, std::vector<std::string> words) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t index = 0; index < words.size(); ++index) {
    pointers[index] = words[index].data();
  }

  std::array<int, 2> pipe{};
  const pid_t child = host::open_pipe(pipe) ? fork() : -1;
  if (child < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start " + words.front());
  }
  if (child == 0) {
    if (dup2(pipe[1], STDOUT_FILENO) >= 0 && chdir(directory.c_str()) == 0) {
      execvp(pointers.front(), pointers.data());
    }
    _exit(kNotFound);
  }

  close(pipe[1]);
  std::string output;
  std::array<char, 256> buffer{};
  for (ssize_t count = 0; (count = read(pipe[0], buffer.data(), buffer.size())) > 0;) {
    output.append(buffer.data(), count);
  }
  close(pipe[0]);

  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, output};
}

}  // namespace

std::string sbatch(const std::string& directory, std::vector<std::string> arguments) {
  const std::string script = directory + "/" + arguments.back();
  arguments.insert(arguments.begin(), {"sbatch", "--parsable"});
  auto [status, output] = execute(directory, std::move(arguments));
  if (status == kNotFound) {
    throw std::invalid_argument(
        "sbatch was not found. Submit from a login node of a Slurm cluster, or use `eagl run`");
  }
  if (status != 0) {
    throw std::invalid_argument(fmt::format(
        "sbatch refused {}, for the reason above. Check the flags and the profile", script));
  }

  // The last line is ID or ID;CLUSTER, perhaps after a site's own words.
  output.erase(output.find_last_not_of('\n') + 1);
  const std::string line = output.substr(output.rfind('\n') + 1);
  std::string id = line.substr(0, line.find(';'));
  if (id.empty() || id.find_first_not_of("0123456789") != std::string::npos) {
    throw std::runtime_error(
        fmt::format("sbatch took {} but printed '{}', not a job id. See squeue", script, output));
  }
  return id;
}

}  // namespace eagl::slurm
