#include "io/declared.hpp"

#include <algorithm>
#include <charconv>

#include "io/cell.hpp"

namespace eagl::io {
namespace {

// What a spreadsheet may have put around a line's words.
constexpr std::string_view kPadding = " \t,;\"";

std::string_view unpadded(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(kPadding), line.size()));
  return line.substr(0, line.find_last_not_of(kPadding) + 1);
}

bool is_marker(std::string_view line, std::string_view ending) {
  if (!line.starts_with('!') && !line.starts_with("\"!")) {
    return false;
  }
  line = unpadded(line);
  return line.find_first_of(kPadding) == std::string_view::npos &&
         lower_case(line).ends_with(ending);
}

}  // namespace

std::vector<bool> Declared::annotations(const std::vector<std::string>& names) const {
  const auto is_sample = [](const std::string& name) { return name.starts_with("GSM"); };
  const bool has_samples = kind == Kind::geo && std::ranges::any_of(names, is_sample);

  std::vector<bool> found(names.size());
  for (std::size_t j = 1; j < names.size(); ++j) {
    found[j] = (kind == Kind::gct && j <= annotation_columns) ||
               (has_samples && (names[j].starts_with("Gene ") || names[j].starts_with("UniGene ") ||
                                names[j].starts_with("Platform_") || names[j] == "IDENTIFIER" ||
                                names[j] == "GI"));
  }
  return found;
}

std::optional<Declared> declares_gct(std::string_view version, std::string_view sizes) {
  constexpr std::int64_t kMostAnnotations = 10'000;
  version = unpadded(version);
  if (version != "#1.2" && version != "#1.3") {
    return std::nullopt;
  }

  std::vector<std::int64_t> counts;
  for (sizes = unpadded(sizes); !sizes.empty() && counts.size() <= 4; sizes = unpadded(sizes)) {
    std::uint32_t count = 0;
    const auto [end, error] = std::from_chars(sizes.data(), sizes.data() + sizes.size(), count);
    if (error != std::errc()) {
      return std::nullopt;
    }
    counts.push_back(count);
    sizes.remove_prefix(end - sizes.data());
  }
  if (counts.size() == 2) {
    counts.insert(counts.end(), {1, 0});  // the column Description
  }
  if (counts.size() != 4 || counts[3] > kMostAnnotations) {
    return std::nullopt;
  }
  return Declared{.kind = Declared::Kind::gct,
                  .rows = counts[0],
                  .columns = counts[1],
                  .annotation_rows = counts[3],
                  .annotation_columns = counts[2]};
}

bool declares_feature_counts(std::string_view first_line) {
  return unpadded(first_line).starts_with("# Program:featureCounts");
}

bool begins_geo_table(std::string_view line) {
  return is_marker(line, "_table_begin");
}

bool ends_geo_table(std::string_view line) {
  return is_marker(line, "_table_end");
}

bool is_geo_metadata(std::string_view line) {
  return line.starts_with('!') || line.starts_with('^') || line.starts_with("\"!") ||
         line.starts_with("#GSM");
}

}  // namespace eagl::io
