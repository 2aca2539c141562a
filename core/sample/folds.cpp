#include "core/sample/folds.hpp"

#include <algorithm>

#include "core/notes/message.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

void require_enough(std::int64_t count, const std::string& units, int folds) {
  if (folds < 2) {
    refuse_input("folds", Mention{"folds"}, " is ", folds, ", but must be at least 2");
  }
  if (folds > count) {
    refuse_input("folds", "there are ", count, units, ", too few for ", folds, " folds; lower ",
                 Mention{"folds"}, ", or choose gamma and alpha without cross-validation");
  }
}

}  // namespace

void require_rows_for_folds(std::int64_t n, int folds) {
  require_enough(n, " rows", folds);
}

std::vector<int> assign_folds(int n, int folds, std::span<const int> classes, RandomStream stream) {
  require_rows_for_folds(n, folds);

  // Shuffled rows are dealt round the folds, one class after another.
  std::vector<int> order = stream.permutation(n);
  if (!classes.empty()) {
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return classes[a] < classes[b]; });
  }
  std::vector<int> assignment(n);
  for (int i = 0; i < n; ++i) {
    assignment[order[i]] = i % folds + 1;
  }
  return assignment;
}

std::vector<int> assign_folds(const Sample& sample, int folds, RandomStream stream) {
  const int n = static_cast<int>(sample.n());
  if (sample.groups.empty()) {
    std::vector<int> assignment = assign_folds(n, folds, sample.classes, stream);
    if (sample.consecutive) {
      std::sort(assignment.begin(), assignment.end());
    }
    return assignment;
  }

  const std::vector<std::vector<int>> groups = rows_by_group(sample.groups);
  if (const int count = subject_count(sample.subjects);
      count == std::ssize(groups) && count < folds) {
    refuse_input("folds", "there are ", count, " subjects, too few for ", folds, " folds; try ",
                 Mention{"folds", std::to_string(count)}, ", or ", Mention{"select", "ebic"});
  }
  require_enough(
      std::ssize(groups),
      sample.grouped_by.empty() ? " groups of rows" : " groups in " + quote(sample.grouped_by),
      folds);
  return deal_groups(groups, n, folds, stream);
}

std::vector<int> deal_groups(const std::vector<std::vector<int>>& groups, int n, int folds,
                             RandomStream stream) {
  std::vector<int> order = stream.permutation(static_cast<int>(groups.size()));
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return groups[a].size() > groups[b].size(); });
  std::vector<std::size_t> sizes(folds);
  std::vector<int> assignment(n);
  for (const int group : order) {
    const auto smallest = std::min_element(sizes.begin(), sizes.end());
    *smallest += groups[group].size();
    for (const int row : groups[group]) {
      assignment[row] = static_cast<int>(smallest - sizes.begin()) + 1;
    }
  }
  return assignment;
}

std::vector<std::vector<int>> rows_by_group(std::span<const int> groups) {
  std::vector<std::vector<int>> rows(groups.empty() ? 0 : std::ranges::max(groups) + 1);
  for (int row = 0; row < std::ssize(groups); ++row) {
    rows[groups[row]].push_back(row);
  }
  std::erase_if(rows, [](const std::vector<int>& group) { return group.empty(); });
  return rows;
}

}  // namespace eagl
