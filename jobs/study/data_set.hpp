#pragma once

#include <string>
#include <vector>

#include "core/sample/cleaning.hpp"
#include "jobs/study/study.hpp"

namespace eagl::jobs {

// The file of the key `data`, read and cleaned.
struct StudyData {
  Value file;          // the key, to blame
  std::string source;  // the path, or "standard input"
  std::string hash;    // of the numbers as they were read
  CleanData clean;     // its notes start with the reader's

  // For each row that was kept.
  std::vector<std::string> row_labels;  // dates or names, or else the rows' numbers
  std::vector<std::string> classes;     // the column `label`
};

// `label` names the column of classes, or is empty.
StudyData read_data_set(Study& study, const DataOptions& options, const std::string& label = "");

}  // namespace eagl::jobs
