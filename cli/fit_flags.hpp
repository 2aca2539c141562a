#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "jobs/job.hpp"

namespace eagl::cli {

// A flag for each declared option of a fit.
class FitFlags {
 public:
  // `eagl submit fit` has Slurm's --time, so the column of times needs another flag there.
  void declare(Command& command, const std::string& time_flag = "--time,--time-column");

  // The study of kind "fit" that the flags make for this file. Its messages name the flags.
  jobs::StudyRequest request(const std::string& data) const;

  // As it was given, or empty.
  const std::string& text(std::string_view option) const { return given_.at(option).text; }

 private:
  struct Given {
    bool flipped = false;
    std::string text;
    std::vector<std::string> list;
  };

  std::map<std::string_view, Given> given_;
};

// Such as "--missing pairwise" or "--no-sparsify".
std::string spell_as_flag(const Mention& mention);

}  // namespace eagl::cli
