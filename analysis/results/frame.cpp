#include "analysis/results/frame.hpp"

#include <stdexcept>

#include "analysis/results/lists.hpp"

namespace eagl::analysis {

Frame::Frame(std::string source, Table table)
    : source_(std::move(source)), table_(std::move(table)), size_(row_count(table_)) {
  for (const auto& [name, values] : table_) {
    if (length(values) != size_) {
      throw std::invalid_argument(source_ + " is damaged: its columns differ in length");
    }
  }
}

const Column* Frame::find(const std::string& name) const {
  for (const auto& [key, values] : table_) {
    if (key == name) {
      return &values;
    }
  }
  return nullptr;
}

bool Frame::has(const std::string& name) const {
  return find(name) != nullptr;
}

template <typename Value>
const std::vector<Value>& Frame::column(const std::string& name) const {
  static const std::vector<Value> none;
  if (size_ == 0) {
    return none;
  }
  const auto* values = std::get_if<std::vector<Value>>(find(name));
  if (values == nullptr) {
    throw std::invalid_argument(source_ + " is damaged: the column '" + name +
                                "' is missing or has the wrong type; `eagl merge` rebuilds it");
  }
  return *values;
}

const std::vector<std::string>& Frame::text(const std::string& name) const {
  return column<std::string>(name);
}

const std::vector<std::int64_t>& Frame::integers(const std::string& name) const {
  return column<std::int64_t>(name);
}

const std::vector<double>& Frame::numbers(const std::string& name) const {
  return column<double>(name);
}

double Frame::number(const std::string& name, std::size_t row) const {
  if (const auto* whole = std::get_if<std::vector<std::int64_t>>(find(name))) {
    return static_cast<double>((*whole)[row]);
  }
  return numbers(name)[row];
}

std::vector<std::string> Frame::names_of_numbers() const {
  std::vector<std::string> names;
  for (const auto& [name, values] : table_) {
    if (!std::holds_alternative<Strings>(values)) {
      names.push_back(name);
    }
  }
  return names;
}

Table Frame::take(const std::vector<std::size_t>& rows) const {
  const auto pick = [&](const auto& values) { return Column(picked(values, rows)); };

  Table taken;
  for (const auto& [name, values] : table_) {
    taken.emplace_back(name, std::visit(pick, values));
  }
  return taken;
}

}  // namespace eagl::analysis
