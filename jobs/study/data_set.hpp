#pragma once

#include <string>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

// The data file of an application, without the variables that never vary.
struct DataSet {
  std::string name;  // the model of its results
  Value file;        // the key `data`, to blame
  Matrix rows;       // NaN where missing
  std::vector<std::string> variables;
  std::vector<std::string> row_labels;  // dates or names, or else the rows' numbers
  std::vector<std::string> classes;     // the column `label`; "" where missing
  std::vector<std::string> notes;
};

// Reads the keys data, name, ignore and transpose, and adds the data to `definitions`. `label`
// names a column of text, or is empty. `filter` is --models.
DataSet read_data_set(Section& study, const std::string& label,
                      const std::vector<std::string>& filter, Definitions& definitions);

}  // namespace eagl::jobs
