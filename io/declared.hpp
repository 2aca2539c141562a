#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The text formats that say what they are. No other is recognised by name.
namespace eagl::io {

struct Declared {
  enum class Kind { none, gct, geo, feature_counts };

  Kind kind = Kind::none;
  std::int64_t line = 0;  // the last of the declaration

  // What a GCT file's second line promises.
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t annotation_rows = 0;
  std::int64_t annotation_columns = 0;

  // Which columns describe the rows, going by the format's own rule.
  std::vector<bool> annotations(const std::vector<std::string>& names) const;
};

// From a file's first two lines.
std::optional<Declared> declares_gct(std::string_view version, std::string_view sizes);

bool declares_feature_counts(std::string_view first_line);

// GEO's series matrices and SOFT files put each table between markers, among lines of metadata.
bool begins_geo_table(std::string_view line);
bool ends_geo_table(std::string_view line);
bool is_geo_metadata(std::string_view line);

}  // namespace eagl::io
