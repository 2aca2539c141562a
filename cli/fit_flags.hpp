#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "jobs/job.hpp"

namespace eagl::cli {

inline constexpr const char* kDataHelp =
    "Give a table with a row for each observation and a column for each variable. It may be CSV or "
    "other text, or a file of Excel, SPSS, Stata, R, Parquet and more";

// A flag for each declared option of a fit.
class FitFlags {
 public:
  // The column of times is --time-column, and also --time unless the command already has that flag.
  void declare(Command& command);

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
