#include "jobs/functions/request.hpp"

namespace eagl::jobs {

void Request::start(Tag tag) {
  put_count(tag);
  ++values_;
}

void Request::put_count(std::int64_t count) {
  const auto narrow = static_cast<std::int32_t>(count);
  bytes_.append(reinterpret_cast<const char*>(&narrow), sizeof narrow);
}

Request& Request::put_text(Tag tag, std::string_view text) {
  start(tag);
  put_count(std::ssize(text));
  bytes_ += text;
  return *this;
}

Request& Request::number(double number) {
  start(kNumber);
  bytes_.append(reinterpret_cast<const char*>(&number), sizeof number);
  return *this;
}

Request& Request::matrix(const Matrix& matrix) {
  start(kMatrix);
  put_count(matrix.rows());
  put_count(matrix.cols());
  bytes_.append(reinterpret_cast<const char*>(matrix.data()), matrix.size() * sizeof(double));
  return *this;
}

Request& Request::generator() {
  start(kGenerator);
  return *this;
}

Request& Request::nothing() {
  start(kNothing);
  return *this;
}

Request& Request::put_items(Tag tag, const Request& items) {
  start(tag);
  put_count(items.values_);
  bytes_ += items.bytes_;
  return *this;
}

Request& Request::value(const Value& value) {
  switch (value.type) {
    case Value::Type::text:
      return text(value.text);
    case Value::Type::integer:
      return integer(value.integer);
    case Value::Type::number:
      return number(value.number);
    case Value::Type::boolean:
      start(kBoolean);
      put_count(value.integer);
      return *this;
    default:
      break;
  }
  Request items;
  for (const Value& item : value.items) {
    if (value.type == Value::Type::table) {
      items.text(item.key);
    }
    items.value(item);
  }
  return list(items);
}

}  // namespace eagl::jobs
