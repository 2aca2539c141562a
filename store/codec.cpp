#include "store/codec.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace eagl::store {
namespace {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

// The byte that tells a column's type.
enum Tag : std::uint8_t { kInt16 = 2, kInt32 = 4, kInt64 = 8, kDouble = 'd', kString = 's' };

template <typename Number>
void put(std::string& bytes, Number value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_text(std::string& bytes, std::string_view text) {
  put<std::uint64_t>(bytes, text.size());
  bytes.append(text);
}

template <typename Stored, typename Value>
void put_numbers(std::string& bytes, Tag tag, const std::vector<Value>& values) {
  put(bytes, tag);
  const std::size_t start = bytes.size();
  bytes.resize(start + values.size() * sizeof(Stored));
  char* next = bytes.data() + start;
  for (const Value value : values) {
    const auto stored = static_cast<Stored>(value);
    std::memcpy(next, &stored, sizeof stored);
    next += sizeof stored;
  }
}

template <typename Narrow>
bool fit(const Integers& values) {
  return std::all_of(values.begin(), values.end(),
                     [](std::int64_t value) { return std::in_range<Narrow>(value); });
}

void put_values(std::string& bytes, const Integers& values) {
  if (fit<std::int16_t>(values)) {
    put_numbers<std::int16_t>(bytes, kInt16, values);
  } else if (fit<std::int32_t>(values)) {
    put_numbers<std::int32_t>(bytes, kInt32, values);
  } else {
    put_numbers<std::int64_t>(bytes, kInt64, values);
  }
}

void put_values(std::string& bytes, const Doubles& values) {
  put_numbers<double>(bytes, kDouble, values);
}

void put_values(std::string& bytes, const Strings& values) {
  put(bytes, kString);
  for (const std::string& value : values) {
    put_text(bytes, value);
  }
}

class Cursor {
 public:
  explicit Cursor(std::string_view bytes) : rest_(bytes) {}

  template <typename Number>
  Number number() {
    Number value{};
    std::memcpy(&value, take(1, sizeof value), sizeof value);
    return value;
  }

  std::string text() {
    const auto size = number<std::uint64_t>();
    return {take(size, 1), size};
  }

  Column column() {
    const auto count = number<std::uint64_t>();
    switch (number<std::uint8_t>()) {
      case kInt16:
        return numbers<std::int16_t, std::int64_t>(count);
      case kInt32:
        return numbers<std::int32_t, std::int64_t>(count);
      case kInt64:
        return numbers<std::int64_t, std::int64_t>(count);
      case kDouble:
        return numbers<double, double>(count);
      case kString:
        return texts(count);
      default:
        throw Damaged("a column has an unknown type");
    }
  }

 private:
  const char* take(std::uint64_t count, std::size_t size) {
    if (count > rest_.size() / size) {
      throw Damaged("a record ends early");
    }
    const char* start = rest_.data();
    rest_.remove_prefix(count * size);
    return start;
  }

  template <typename Stored, typename Value>
  std::vector<Value> numbers(std::uint64_t count) {
    const char* next = take(count, sizeof(Stored));
    std::vector<Value> values(count);
    for (Value& value : values) {
      Stored stored{};
      std::memcpy(&stored, next, sizeof stored);
      next += sizeof stored;
      value = stored;
    }
    return values;
  }

  Strings texts(std::uint64_t count) {
    Strings values;
    values.reserve(std::min<std::uint64_t>(count, rest_.size() / sizeof count));
    while (values.size() < count) {
      values.push_back(text());
    }
    return values;
  }

  std::string_view rest_;
};

}  // namespace

std::string encode(const Tables& tables) {
  std::string bytes;
  put<std::uint64_t>(bytes, tables.size());
  for (const auto& [path, table] : tables) {
    put_text(bytes, path);
    put<std::uint64_t>(bytes, table.size());
    for (const auto& [name, column] : table) {
      put_text(bytes, name);
      put<std::uint64_t>(bytes, length(column));
      std::visit([&](const auto& values) { put_values(bytes, values); }, column);
    }
  }
  put(bytes, checksum(bytes));
  return bytes;
}

Tables decode(std::string_view bytes) {
  const std::size_t body = bytes.size() - std::min(bytes.size(), sizeof(std::uint64_t));
  if (Cursor(bytes.substr(body)).number<std::uint64_t>() != checksum(bytes.substr(0, body))) {
    throw Damaged("a checksum does not match");
  }

  Cursor cursor(bytes.substr(0, body));
  Tables tables;
  for (auto left = cursor.number<std::uint64_t>(); left > 0; --left) {
    Table& table = tables[cursor.text()];
    for (auto columns = cursor.number<std::uint64_t>(); columns > 0; --columns) {
      std::string name = cursor.text();
      table.emplace_back(std::move(name), cursor.column());
    }
  }
  return tables;
}

std::uint64_t checksum(std::string_view bytes) {
  return XXH64(bytes.data(), bytes.size(), 0);
}

}  // namespace eagl::store
