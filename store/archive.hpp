#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "store/codec.hpp"
#include "store/directory.hpp"

// Shards and manifests are archives: HDF5 files with two datasets of bytes. `header` is encoded
// tables, and `records` is a run of further encoded tables that the header locates.
namespace eagl::store {

// The file was removed after it was listed, because its writer gathered it into a larger one.
struct Vanished : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void write_archive(Draft& draft, const Tables& header, std::span<const std::string> records);

// Throws Vanished, Damaged, or std::invalid_argument for a newer format.
class Archive {
 public:
  explicit Archive(const Path& file);
  ~Archive();

  Tables header() const;
  Tables record(std::int64_t offset, std::int64_t size) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Names and values as a table, and back.
using Properties = std::map<std::string, std::string>;
Table to_table(const Properties& properties);
Properties to_properties(const Table& table);

}  // namespace eagl::store
