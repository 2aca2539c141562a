#include "slurm/sbatch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "host/child.hpp"
#include "host/host.hpp"
#include "slurm/variables.hpp"

namespace eagl::slurm {
namespace {

constexpr int kNotFound = 127;

// The exit status and the standard output.
std::pair<int, std::string> execute(const std::string& directory, std::vector<std::string> words,
                                    const std::vector<std::string>& unset) {
  std::vector<std::string> prefix = {"env"};
  for (const std::string& name : unset) {
    prefix.insert(prefix.end(), {"-u", name});
  }
  const std::string program = words.front();
  words.insert(words.begin(), prefix.begin(), prefix.end());

  const std::vector<char*> pointers = host::pointers_to(words);

  std::array<int, 2> pipe{};
  const pid_t child = host::open_pipe(pipe) ? fork() : -1;
  if (child < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start " + program);
  }
  if (child == 0) {
    if (dup2(pipe[1], STDOUT_FILENO) >= 0 && chdir(directory.c_str()) == 0) {
      execv("/usr/bin/env", pointers.data());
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

QueuedJob sbatch(const std::string& directory, std::vector<std::string> arguments,
                 const std::string& script) {
  const std::string file = directory + "/" + arguments.back();
  arguments.insert(arguments.begin(), {"sbatch", "--parsable"});
  std::vector<std::string> unset = enclosing_job_variables(host::environment());
  std::ranges::move(overriding_variables(script), std::back_inserter(unset));
  auto [status, output] = execute(directory, std::move(arguments), unset);
  if (status == kNotFound) {
    throw std::invalid_argument(
        "sbatch was not found. Submit from a login node of a Slurm cluster, or use `eagl run`");
  }
  if (status != 0) {
    throw std::invalid_argument(fmt::format(
        "sbatch refused {}, for the reason above. Check the flags and the profile", file));
  }

  // The last line is ID or ID;CLUSTER, perhaps after a site's own words.
  output.erase(output.find_last_not_of('\n') + 1);
  const std::string line = output.substr(output.rfind('\n') + 1);
  std::string id = line.substr(0, line.find(';'));
  if (id.empty() || id.find_first_not_of("0123456789") != std::string::npos) {
    throw std::runtime_error(
        fmt::format("sbatch took {} but printed '{}', not a job id. See squeue", file, output));
  }
  return {id, line.substr(std::min(id.size() + 1, line.size()))};
}

// Without a controller, scontrol would go on trying for a minute.
std::optional<std::int64_t> array_limit() {
  const std::string output =
      execute(".", {"/bin/sh", "-c", "timeout 5 scontrol show config 2>/dev/null"}, {}).second;
  const std::size_t found = output.find("\nMaxArraySize ");
  if (found == std::string::npos) {
    return std::nullopt;
  }
  std::int64_t limit = 0;
  std::string word;
  return std::istringstream(output.substr(found)) >> word >> word >> limit ? std::optional(limit)
                                                                           : std::nullopt;
}

}  // namespace eagl::slurm
