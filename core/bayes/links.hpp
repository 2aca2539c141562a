#pragma once

// The entries of R off its unit diagonal, as a list of links for each variable.

#include <algorithm>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl::bayes {

struct Link {
  int other = 0;
  int path_class = 0;  // as edge_prior.hpp has it, when the link was last looked at
  double value = 0;    // minus the partial correlation
};

// Each list rises in `other`, and every link stands in the lists of both its ends.
using Links = std::vector<std::vector<Link>>;

// Puts a link into one list, in place of any with the same end. A value of 0 removes that.
inline void set_link(std::vector<Link>& list, const Link& link) {
  const auto place = std::ranges::lower_bound(list, link.other, {}, &Link::other);
  const bool found = place != list.end() && place->other == link.other;
  if (found && link.value != 0) {
    *place = link;
  } else if (found) {
    list.erase(place);
  } else if (link.value != 0) {
    list.insert(place, link);
  }
}

// By column and then row.
inline std::vector<Entry> upper_entries(const Links& links, bool with_diagonal) {
  std::vector<Entry> entries;
  for (int j = 0; j < std::ssize(links); ++j) {
    for (const Link& link : links[j]) {
      if (link.other < j) {
        entries.push_back({link.other, j, link.value});
      }
    }
    if (with_diagonal) {
      entries.push_back({j, j, 1});
    }
  }
  return entries;
}

}  // namespace eagl::bayes
