#include <algorithm>
#include <bit>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

constexpr Index kLeastKnown = 3;  // with fewer shared rows, the fit takes a pair as unknown
constexpr Index kEnoughShared = 10;

// How many pairs, and the first few by name.
struct PairList {
  static constexpr Index kShown = 4;
  Index count = 0;
  std::string names;

  void add(const std::string& first, const std::string& second) {
    if (++count <= kShown) {
      names += count == 1 ? "" : ", ";
      names += quote(first) + " with " + quote(second);
    }
  }

  Message sharing(Index rows) const {
    return compose(count, count == 1 ? " pair of columns is" : " pairs of columns are",
                   " observed together in fewer than ", rows, " rows (",
                   count > kShown ? "such as " : "", names, ")");
  }
};

// A bit for each cell that has a value, in `words` words to a column.
std::vector<std::uint64_t> presence_bits(const Matrix& values, Index words) {
  std::vector<std::uint64_t> bits(words * values.cols());
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index i = 0; i < values.rows(); ++i) {
      bits[j * words + i / 64] |= std::uint64_t{!std::isnan(values(i, j))} << (i % 64);
    }
  }
  return bits;
}

}  // namespace

Finding check_few_pairs(const CautionInput& input, const Table& given) {
  // A short table is not a fault of overlap.
  const Index enough = std::clamp(given.n() / 2, std::min(kLeastKnown, given.n()), kEnoughShared);
  std::vector<Index> counts(given.p());
  for (Index j = 0; j < given.p(); ++j) {
    counts[j] = given.column(j).count;
  }
  const auto must_overlap = [&](Index a, Index b) { return a + b - given.n() >= enough; };
  const Index fewest = std::ranges::min(counts);
  if (must_overlap(fewest, fewest)) {
    return {};
  }

  const Index words = (given.n() + 63) / 64;
  const std::vector<std::uint64_t> bits = presence_bits(given.values(), words);
  PairList unknown;
  PairList thin;
  std::vector<Index> faults(given.p());
  for (Index a = 0; a < given.p(); ++a) {
    throw_if_stopped(input.stop);
    if (must_overlap(counts[a], fewest)) {
      continue;
    }
    for (Index b = a + 1; b < given.p(); ++b) {
      if (must_overlap(counts[a], counts[b])) {
        continue;
      }
      Index shared = 0;
      for (Index w = 0; w < words && shared < enough; ++w) {
        shared += std::popcount(bits[a * words + w] & bits[b * words + w]);
      }
      if (shared < enough) {
        (shared < kLeastKnown ? unknown : thin).add(input.names[a], input.names[b]);
        ++faults[a];
        ++faults[b];
      }
    }
  }
  if (unknown.count + thin.count == 0) {
    return {};
  }

  Message message;
  if (unknown.count > 0) {
    message +=
        compose(unknown.sharing(kLeastKnown), ", so ",
                unknown.count == 1
                    ? "its correlation is unknown, and a penalised method gives it no edge"
                    : "their correlations are unknown, and a penalised method gives them no edge",
                thin.count > 0 ? "; another " : "");
  }
  if (thin.count > 0) {
    message += compose(thin.sharing(enough), ", too few to trust an edge or its absence");
  }
  const Index worst = std::ranges::max(first_indices(given.p()), {},
                                       [&](Index j) { return std::pair(faults[j], -counts[j]); });
  const bool enough_alone = faults[worst] == unknown.count + thin.count;
  message +=
      compose(". To fit only columns with enough rows in common, ",
              enough_alone ? "use " : "start with ", Mention{"ignore", input.names[worst]}, ".");
  return message;
}

}  // namespace eagl::cautions
