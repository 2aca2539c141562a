#include "slurm/variables.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <sstream>

namespace eagl::slurm {
namespace {

using Names = std::vector<std::string>;

// What Slurm and the launchers set in a job, whose exact names vary with their versions.
constexpr std::array kJobPrefixes = {"SLURM_", "SLURMD_", "SRUN_",           "SBATCH_MEM_BIND",
                                     "PMI_",   "PMIX_",   "OMPI_COMM_WORLD_"};

// Those among them that only the user or the site sets.
constexpr std::array kUsersPrefixes = {
    "SLURM_CONF", "SLURM_CLUSTERS=", "SLURM_JWT=",         "SLURM_ACCOUNT=", "SLURM_PARTITION=",
    "SLURM_QOS=", "SLURM_HINT=",     "SLURM_TIME_FORMAT=", "PMIX_MCA_"};

// From sbatch's manual. Any other option's variable is its name in capitals.
Names variables_of(std::string option) {
  static const Names memory = {"MEM_PER_NODE", "MEM_PER_CPU", "MEM_PER_GPU"};
  static const std::map<std::string, Names> irregular = {{"--time", {"TIMELIMIT"}},
                                                         {"--mem", memory},
                                                         {"--mem-per-cpu", memory},
                                                         {"--mem-per-gpu", memory},
                                                         {"--requeue", {"NO_REQUEUE"}},
                                                         {"--no-requeue", {"REQUEUE"}},
                                                         {"--switches", {"REQ_SWITCH"}},
                                                         {"-t", {"TIMELIMIT"}},
                                                         {"-A", {"ACCOUNT"}},
                                                         {"-C", {"CONSTRAINT"}},
                                                         {"-G", {"GPUS"}},
                                                         {"-J", {"JOB_NAME"}},
                                                         {"-M", {"CLUSTERS"}},
                                                         {"-e", {"ERROR"}},
                                                         {"-m", {"DISTRIBUTION"}},
                                                         {"-o", {"OUTPUT"}},
                                                         {"-p", {"PARTITION"}},
                                                         {"-q", {"QOS"}}};

  option.resize(std::min(option.starts_with("--") ? option.find('=') : 2, option.size()));
  if (const auto found = irregular.find(option); found != irregular.end()) {
    return found->second;
  }
  std::string name = option.substr(2);
  for (char& letter : name) {
    letter =
        letter == '-' ? '_' : static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  }
  return {name};
}

}  // namespace

std::vector<std::string> overriding_variables(const std::string& script) {
  Names variables = {"SBATCH_ARRAY_INX", "SBATCH_WAIT"};
  std::istringstream lines(script);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string word;
    for (const bool directive = words >> word && word == "#SBATCH"; directive && words >> word;) {
      for (const std::string& name :
           word.size() > 1 && word[0] == '-' ? variables_of(word) : Names()) {
        variables.push_back("SBATCH_" + name);
      }
    }
  }
  return variables;
}

std::vector<std::string> enclosing_job_variables(const std::vector<std::string>& environment) {
  Names names;
  for (const std::string& variable : environment) {
    const auto starts = [&](const char* prefix) { return variable.starts_with(prefix); };
    if (std::ranges::any_of(kJobPrefixes, starts) && std::ranges::none_of(kUsersPrefixes, starts)) {
      names.push_back(variable.substr(0, variable.find('=')));
    }
  }
  return std::ranges::count(names, "SLURM_JOB_ID") > 0 ? names : Names();
}

}  // namespace eagl::slurm
