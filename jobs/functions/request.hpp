#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/linalg/matrix.hpp"
#include "jobs/study/document.hpp"

namespace eagl::jobs {

// A run of values as serve.py and serve.R read it, in the machine's byte order. A value is a 32-bit
// tag and then
//   text, integer  a 32-bit length, and UTF-8 or decimal digits
//   number         a double
//   boolean        32 bits
//   list           a 32-bit count, and the values
//   matrix         32-bit rows and columns, and doubles, a column after a column
//   generator      nothing: it stands for the call's random number generator
//   nothing        nothing: it is None or NULL
//   dictionary     as a list, of names and values in turn
class Request {
 public:
  Request& text(std::string_view text) { return put_text(kText, text); }
  Request& integer(std::int64_t integer) { return put_text(kInteger, std::to_string(integer)); }
  Request& number(double number);
  Request& matrix(const Matrix& matrix);
  Request& generator();
  Request& value(const Value& value);  // a table goes as a list of its names and values in turn
  Request& nothing();
  Request& list(const Request& items) { return put_items(kList, items); }
  Request& dictionary(const Request& items) { return put_items(kDictionary, items); }

  const std::string& bytes() const { return bytes_; }

 private:
  enum Tag : std::int32_t {
    kText,
    kInteger,
    kNumber,
    kBoolean,
    kList,
    kMatrix,
    kGenerator,
    kNothing,
    kDictionary
  };

  void start(Tag tag);
  void put_count(std::int64_t count);
  Request& put_text(Tag tag, std::string_view text);
  Request& put_items(Tag tag, const Request& items);

  std::string bytes_;
  std::int64_t values_ = 0;
};

}  // namespace eagl::jobs
