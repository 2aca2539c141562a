#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "records/table_source.hpp"

namespace eagl::store {

// Throws std::invalid_argument for a version that this program cannot read.
void require_known_format(const std::string& file, const std::string& version);

std::string hdf5_version();

// Reads results.h5. A missing, foreign, damaged or newer file throws
// std::invalid_argument with a message for the user. Use all of the store from one thread.
class Reader final : public TableSource {
 public:
  explicit Reader(const std::filesystem::path& file);
  ~Reader() override;

  std::map<std::string, std::string> attributes() const override;
  bool has(const std::string& table) const override;
  std::int64_t rows(const std::string& table) const override;
  std::vector<std::string> columns(const std::string& table) const;
  Column column(const std::string& table, const std::string& name, std::int64_t start = 0,
                std::int64_t count = -1) const override;
  Table table(const std::string& table, std::int64_t start = 0,
              std::int64_t count = -1) const override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace eagl::store
