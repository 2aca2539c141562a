#include "analysis/results/stored_study.hpp"

#include <sstream>

namespace eagl::analysis {
namespace {

std::string without_quotes(const std::string& value) {
  if (!value.starts_with('"')) {
    return value;
  }
  std::string text;
  for (std::size_t k = 1; k + 1 < value.size(); ++k) {
    k += value[k] == '\\' ? 1 : 0;
    text += value[k];
  }
  return text;
}

}  // namespace

std::vector<StoredKeys> stored_tables(const std::string& studies, const std::string& group) {
  std::vector<StoredKeys> tables;
  StoredKeys top;
  StoredKeys* current = &top;
  std::istringstream lines(studies);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t equals = line.find(" = ");
    if (line == "---") {
      top.clear();
      current = &top;
    } else if (line.starts_with("[[")) {
      current = line == "[[" + group + "]]" ? &tables.emplace_back(top) : nullptr;
    } else if (current != nullptr && equals != std::string::npos) {
      (*current)[line.substr(0, equals)] = without_quotes(line.substr(equals + 3));
    }
  }
  return tables;
}

}  // namespace eagl::analysis
