#include "core/notes/suggestion.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "core/notes/wording.hpp"

namespace eagl {
namespace {

constexpr std::size_t kLongestCompared = 64;
constexpr std::size_t kMostListed = 24;

std::string folded(std::string_view name) {
  std::string text(name.substr(0, kLongestCompared));
  for (char& letter : text) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return text;
}

// Insertions, deletions, substitutions and swaps of neighbours count 1 each.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);

  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string nearest_name(std::string_view name, const std::vector<std::string>& valid) {
  const std::string given = folded(name);
  std::string nearest;
  std::size_t least = kLongestCompared;
  for (const std::string& candidate : valid) {
    const std::string other = folded(candidate);
    const std::size_t distance = edit_distance(given, other);
    const bool abbreviates = given.size() >= 3 && other.starts_with(given);
    const bool plausible = abbreviates || 2 * distance <= std::max(given.size(), other.size());
    if (plausible && distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid) {
  std::string message = "unknown " + std::string(what) + " \"" + cut_short(name, 200) + '"';
  const std::string nearest = nearest_name(name, valid);
  message += nearest.empty() ? "." : "; did you mean \"" + nearest + "\"?";

  for (std::size_t i = 0; i < std::min(valid.size(), kMostListed); ++i) {
    message += (i == 0 ? " Choose from " : ", ") + valid[i];
  }
  if (valid.size() > kMostListed) {
    message += " and " + std::to_string(valid.size() - kMostListed) + " more";
  }
  return message;
}

// Each * takes as little as it can, and the latest takes more when what follows it fails.
bool matches(std::string_view pattern, std::string_view name) {
  std::size_t at = 0;
  std::size_t star = std::string_view::npos;
  std::size_t resume = 0;
  for (std::size_t letter = 0; letter < name.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      star = at++;
      resume = letter;
    } else if (at < pattern.size() && pattern[at] == name[letter]) {
      ++at;
      ++letter;
    } else if (star != std::string_view::npos) {
      at = star + 1;
      letter = ++resume;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

std::string no_such_column(const std::string& name, const std::vector<std::string>& known) {
  const std::string nearest = nearest_name(name, known);
  return "no column " + quote(name) + "; " +
         (nearest.empty() ? "it has " + list_names(known) : "did you mean " + quote(nearest) + "?");
}

}  // namespace eagl
