#include <algorithm>

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

Message describe_relation(std::span<const std::string> names, const Table* given,
                          const Relation& relation) {
  const std::size_t parts = relation.parts.size();
  if (given != nullptr && parts > 1 && are_dummies(*given, relation)) {
    return compose(list_columns(names, relation.columns()), " are a full set of dummy variables");
  }
  const char* kind = "a linear combination of ";
  if (parts == 1) {
    kind = relation.weights[0] < 0    ? "a reversed copy of "
           : relation.weights_near(1) ? "a copy of "
                                      : "a rescaled copy of ";
  } else if (relation.weights_near(1)) {
    kind = "the sum of ";
  } else if (relation.weights_near(1.0 / parts)) {
    kind = "the mean of ";
  }
  return compose(quote(names[relation.target]), relation.exact() ? " is " : " is nearly ", kind,
                 list_columns(names, relation.parts));
}

}  // namespace

bool are_dummies(const Table& given, const Relation& relation) {
  return relation.weights_near(-1) &&
         std::ranges::all_of(relation.columns(), [&](Index j) { return given.column(j).binary(); });
}

Finding describe_collinear(std::span<const std::string> names, const Table* given,
                           const std::vector<Relation>& relations) {
  constexpr std::size_t kDescribed = 3;
  if (relations.empty()) {
    return {};
  }
  Message message;
  std::string ignored;
  for (std::size_t k = 0; k < std::min(relations.size(), kMostIgnored); ++k) {
    if (k < kDescribed) {
      message += compose(k == 0 ? "" : "; ", describe_relation(names, given, relations[k]));
    }
    ignored += k == 0 ? "" : ",";
    ignored += names[relations[k].target];
  }
  if (relations.size() > kDescribed) {
    message += compose("; and there ", relations.size() == kDescribed + 1 ? "is" : "are",
                       " at least ", relations.size() - kDescribed, " more like these");
  }
  message += compose(
      ". A redundant column distorts the edges among the columns that determine it: ",
      relations.size() > kMostIgnored ? "start with " : "use ", Mention{"ignore", ignored}, ".");
  return message;
}

}  // namespace eagl::cautions
