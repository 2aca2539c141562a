#include "store/schema.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace eagl::store {
namespace {

std::int64_t width_of(const Column& column) {
  std::int64_t width = 1;
  if (const auto* integers = std::get_if<Integers>(&column)) {
    width = sizeof(std::int32_t);
    for (const std::int64_t value : *integers) {
      width = std::max(width, integer_width(value));
    }
  } else if (const auto* strings = std::get_if<Strings>(&column)) {
    for (const std::string& value : *strings) {
      width = std::max<std::int64_t>(width, std::ssize(value));
    }
  } else {
    width = sizeof(double);
  }
  return width;
}

}  // namespace

std::int64_t integer_width(std::int64_t value) {
  // R reads the least 32-bit integer as NA.
  constexpr std::int64_t kLargest = std::numeric_limits<std::int32_t>::max();
  return -kLargest <= value && value <= kLargest ? 4 : 8;
}

void Schema::include(const std::string& path, const Field& field) {
  std::vector<Field>& fields = tables_[path];
  const auto known = std::ranges::find(fields, field.name, &Field::name);
  if (known == fields.end()) {
    fields.push_back(field);
  } else if (known->kind == field.kind) {
    known->width = std::max(known->width, field.width);
  } else {
    throw std::logic_error("the column " + path + "/" + field.name + " has two types");
  }
}

void Schema::include(const std::string& path, const Table& table) {
  for (const auto& [name, column] : table) {
    if (length(column) != row_count(table)) {
      throw std::logic_error("the columns of " + path + " differ in length");
    }
    include(path, Field{name, static_cast<Kind>(column.index()), width_of(column)});
  }
}

void Schema::include(const Schema& other) {
  for (const auto& [path, fields] : other.tables_) {
    for (const Field& field : fields) {
      include(path, field);
    }
  }
}

Table Schema::to_table() const {
  Table table = {
      {"table", Strings()}, {"column", Strings()}, {"kind", Integers()}, {"width", Integers()}};
  for (const auto& [path, fields] : tables_) {
    for (const Field& field : fields) {
      append(table, "table", path);
      append(table, "column", field.name);
      append(table, "kind", std::int64_t{field.kind});
      append(table, "width", field.width);
    }
  }
  return table;
}

Schema Schema::from_table(const Table& table) {
  Schema schema;
  for (std::int64_t row = 0; row < row_count(table); ++row) {
    schema.include(values_of<Strings>(table, "table")[row],
                   Field{values_of<Strings>(table, "column")[row],
                         static_cast<Kind>(values_of<Integers>(table, "kind")[row]),
                         values_of<Integers>(table, "width")[row]});
  }
  return schema;
}

}  // namespace eagl::store
