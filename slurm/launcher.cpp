#include "slurm/launcher.hpp"

#include <algorithm>
#include <sstream>

namespace eagl::slurm {
namespace {

bool mentions(const std::string& text, const char* name) {
  return text.find(name) != std::string::npos;
}

bool is_program(const std::string& word, const std::string& name) {
  return word == name || word.ends_with("/" + name);
}

}  // namespace

std::string default_launcher(const std::string& mpi) {
  if (mentions(mpi, "Intel")) {  // under srun it must be told where the site's libpmi2 is
    return "mpiexec";
  }
  if (mentions(mpi, "CRAY")) {  // whose sites make its own plugin Slurm's default
    return "srun";
  }
  return mentions(mpi, "MPICH") || mentions(mpi, "MVAPICH") ? "srun --mpi=pmi2" : "srun --mpi=pmix";
}

std::vector<std::string> launcher_words(const std::string& launcher, const std::string& mpi) {
  std::vector<std::string> words;
  std::istringstream text(launcher);
  for (std::string word; text >> word;) {
    words.push_back(word);
  }
  std::string& program = words.at(0);

  const auto decides = [](const std::string& word) {
    return word.starts_with("--kill") || word.starts_with("-K");
  };
  if (is_program(program, "mpirun") && mentions(mpi, "Intel")) {
    // It is a shell script, which dies of the warning and leaves the ranks running.
    program.replace(program.rfind("run"), std::string::npos, "exec");
  } else if (program == "mpirun" && words.size() == 1) {
    // Or it would bind each rank's threads to one core.
    words.insert(words.end(), {"--bind-to", "none"});
  } else if (is_program(program, "srun") && std::ranges::none_of(words, decides)) {
    // Or the other ranks would wait for one that was killed.
    words.insert(words.begin() + 1, "--kill-on-bad-exit=1");
  }
  return words;
}

}  // namespace eagl::slurm
