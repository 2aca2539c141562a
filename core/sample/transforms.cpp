#include "core/sample/transforms.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

namespace eagl {

void take_logarithms(Matrix& rows, Transform transform, std::span<const std::string> names,
                     Notes& notes) {
  const Mention option{"transform", text_of_option({.transform = transform}, "transform")};
  const auto values = rows.array();
  const bool counts = (values.isNaN() || values == values.floor()).all();
  const bool shifted = counts && (transform == Transform::clr ||
                                  (transform == Transform::log && (values == 0).any()));

  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < rows.rows(); ++i) {
      const double value = rows(i, j);
      if (value < 0 || (value == 0 && !shifted)) {
        Message advice =
            compose("correct it, or declare it missing with ", Mention{"na", number_text(value)});
        if (value < 0 && (values < 0).count() > 10 * (values == value).count()) {
          advice = compose(
              "so many values are negative that the data may already be changes or logarithms; if "
              "so, leave the transform out");
        } else if (value == 0 && transform != Transform::log_return) {
          advice = compose("give the counts, or replace each 0 by a small value");
        }
        refuse_input("", option, " takes logarithms, but row ", i + 1, " of ", quote(names[j]),
                     " is ", value, "; ", advice);
      }
      rows(i, j) = shifted ? std::log1p(value) : std::log(value);
    }
  }
  if (shifted) {
    add_note(notes, Note::Level::remark, "transform", "the values are counts, so ", option,
             " added 1 to each before taking its logarithm");
  }
}

std::vector<int> take_differences(Matrix& rows, std::span<const int> groups) {
  std::vector<int> later;
  std::vector<int> earlier;
  std::unordered_map<int, int> latest;
  for (int row = 0; row < rows.rows(); ++row) {
    const auto [place, first] = latest.try_emplace(groups.empty() ? 0 : groups[row], row);
    if (!first) {
      later.push_back(row);
      earlier.push_back(std::exchange(place->second, row));
    }
  }
  for (Index j = 0; j < rows.cols(); ++j) {
    for (std::size_t k = later.size(); k-- > 0;) {
      rows(later[k], j) -= rows(earlier[k], j);
    }
  }
  return later;
}

}  // namespace eagl
