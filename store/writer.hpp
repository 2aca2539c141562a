#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "store/directory.hpp"
#include "store/schema.hpp"

namespace eagl::store {

// Streams rows into the compressed tables of results.h5, holding one chunk of each column and
// those that wait to be compressed, which all threads do.
class Writer {
 public:
  // Each table of `schema` that gets a row appears in the file, with the schema's columns.
  Writer(const Draft& draft, const Schema& schema);

  // Goes on with a draft, from what pause() gave.
  Writer(const Draft& draft, const Schema& schema, const Tables& paused);
  ~Writer();

  void attribute(const std::string& name, const std::string& value);
  void attribute(const std::string& name, std::int64_t value);

  // `shared` has one row, whose values go with each of `rows`. A column that both lack gets 0, NaN
  // or the empty string.
  void append(const std::string& path, const Table& shared, const Table& rows);

  // How many rows the table has so far.
  std::int64_t rows(const std::string& path) const;

  void close();

  // Closes the file as it is, and returns what it lacks.
  Tables pause();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace eagl::store
