#include "analysis/frame.hpp"

#include <stdexcept>

namespace eagl::analysis {

Frame::Frame(std::string source, Table table)
    : source_(std::move(source)), table_(std::move(table)) {
  for (const auto& [name, values] : table_) {
    const std::size_t length = std::visit([](const auto& all) { return all.size(); }, values);
    if (name != table_.front().first && length != size_) {
      throw std::invalid_argument(source_ + " is damaged: its columns differ in length");
    }
    size_ = length;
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

Table Frame::take(const std::vector<std::size_t>& rows) const {
  const auto pick = [&](const auto& values) -> Column {
    std::decay_t<decltype(values)> kept;
    kept.reserve(rows.size());
    for (const std::size_t row : rows) {
      kept.push_back(values[row]);
    }
    return kept;
  };

  Table taken;
  for (const auto& [name, values] : table_) {
    taken.emplace_back(name, std::visit(pick, values));
  }
  return taken;
}

}  // namespace eagl::analysis
