#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "records/table.hpp"

namespace eagl::store {

// Of results.h5 and of shards.
inline constexpr std::int64_t kFormatVersion = 1;

// Throws std::invalid_argument for a version that this program cannot read.
void require_known_format(const std::string& file, const std::string& version);

std::string hdf5_version();

// Reads results.h5. A missing, foreign, damaged or newer file throws
// std::invalid_argument with a message for the user. Use all of the store from one thread.
class Reader {
 public:
  explicit Reader(const std::filesystem::path& file);
  Reader(Reader&&) noexcept;
  Reader& operator=(Reader&&) noexcept;
  ~Reader();

  // The root's attributes, numbers written as text.
  std::map<std::string, std::string> attributes() const;

  // An absent table has no rows and no columns.
  bool has(const std::string& table) const;
  std::int64_t rows(const std::string& table) const;
  std::vector<std::string> columns(const std::string& table) const;

  // `count` rows from `start`; a negative count reads to the end.
  Column column(const std::string& table, const std::string& name, std::int64_t start = 0,
                std::int64_t count = -1) const;
  Table table(const std::string& table, std::int64_t start = 0, std::int64_t count = -1) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace eagl::store
