#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "store/codec.hpp"
#include "store/posix_file.hpp"

// Shards and manifests are archives: HDF5 files with two datasets of bytes. `header` is encoded
// tables, and `records` is a run of further encoded tables that the header locates.
namespace eagl::store {

void write_archive(Draft& draft, const Tables& header, std::span<const std::string> records);

// Throws what InputFile does, std::invalid_argument for a newer format, and Damaged only for bytes
// that were read and are wrong.
class Archive {
 public:
  explicit Archive(const Path& file);
  ~Archive();

  Tables header() const;
  Tables record(std::int64_t offset, std::int64_t size) const;
  std::string record_bytes(std::int64_t offset, std::int64_t size) const;

  // Where the records are in the file, or -1 if a tool such as h5repack has rearranged them.
  std::int64_t records_start() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Names and values as a table, and back.
using Properties = std::map<std::string, std::string>;
Table to_table(const Properties& properties);
Properties to_properties(const Table& table);

}  // namespace eagl::store
