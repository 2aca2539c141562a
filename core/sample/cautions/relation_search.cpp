// Which sets of columns are searched. One regression on all the others settles it, given rows to
// spare. Otherwise the search keeps to copies, neighbouring columns and the sum of all.
#include <algorithm>
#include <cmath>
#include <functional>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/cautions/relations.hpp"

namespace eagl::cautions {
namespace {

constexpr Index kMostAtOnce = 500;  // columns; the cost is cubic
constexpr Index kWidestWindow = 48;
constexpr std::size_t kMostRelations = 40;
constexpr Index kAllRows = 1 << 30;

Moments moments_of_covariance(Matrix covariance, std::int64_t n) {
  const Vector deviations = covariance.diagonal().cwiseSqrt();
  const Vector factors = (deviations.array() > 0).select(deviations.cwiseInverse(), 0);
  covariance = factors.asDiagonal() * covariance * factors.asDiagonal();
  covariance.diagonal().setOnes();
  return {.correlation = std::move(covariance), .deviations = deviations, .n = n};
}

Moments moments_of_rows(const Table& table, const Indices& rows, const Indices& columns) {
  if (rows.size() < 2) {
    return {};
  }
  Matrix scores = table.standardised(rows, columns);
  for (auto column : scores.colwise()) {
    // Exactly zero for a column that is constant in these rows.
    column.array() -= double{column(0)};
    column.array() -= column.mean();
  }
  Matrix covariance;
  cross_product(scores, 1, covariance);
  Moments moments = moments_of_covariance(std::move(covariance), std::ssize(rows));
  for (Index k = 0; k < std::ssize(columns); ++k) {
    moments.deviations(k) *= table.column(columns[k]).deviation;
  }
  return moments;
}

class RelationSearch {
 public:
  // The moments of some columns, from at most so many rows.
  using Source = std::function<Moments(const Indices& columns, Index rows)>;

  RelationSearch(Source source, Index p, const std::atomic<bool>* stop)
      : source_(std::move(source)), derived_(p), stop_(stop) {}

  // Looks at some of the rows, and confirms on all.
  void among(Indices columns, double tests) {
    throw_if_stopped(stop_);
    std::erase_if(columns, [&](Index j) { return derived_[j]; });
    const Index count = std::ssize(columns);
    if (count < 2 || found_.size() >= kMostRelations) {
      return;
    }
    const Moments moments = source_(columns, count + std::max<Index>(count / 2, 200));
    if (moments.n < count + 3) {
      return;
    }
    for (Relation& relation : relations_in(moments, tests)) {
      for (Index& part : relation.parts) {
        part = columns[part];
      }
      relation.target = columns[relation.target];
      confirm(relation, tests);
    }
  }

  // Overlapping runs of columns, each with the table's ends, where totals are usually put.
  void among_neighbours(const Indices& columns, Index width) {
    const Index count = std::ssize(columns);
    const Index last = width / 6;
    const Index first = width / 16;
    const Index run = width - first - last;
    for (Index begin = 0; run >= 2; begin += std::max<Index>(run / 3, 1)) {
      begin = std::max<Index>(std::min(begin, count - run), 0);
      const Index end = std::min(begin + run, count);
      Indices window(columns.begin(), columns.begin() + std::min(first, begin));
      window.insert(window.end(), columns.begin() + begin, columns.begin() + end);
      window.insert(window.end(), columns.begin() + std::max(end, count - last), columns.end());
      among(window, 3.0 * count);
      if (end == count) {
        break;
      }
    }
  }

  void confirm(const Relation& suspected, double tests) {
    throw_if_stopped(stop_);
    if (derived_[suspected.target] || found_.size() >= kMostRelations) {
      return;
    }
    Indices columns = suspected.parts;
    columns.push_back(suspected.target);
    const Moments moments = source_(columns, kAllRows);
    if (moments.n < std::ssize(columns) + 3) {
      return;
    }
    std::optional<Relation> relation = close_relation(moments, tests);
    if (relation && (!suspected.tentative || relation->is_sum())) {
      relation->target = suspected.target;
      relation->parts = suspected.parts;
      add(*relation);
    }
  }

  void add(const Relation& relation) {
    if (!derived_[relation.target]) {
      derived_[relation.target] = true;
      found_.push_back(relation);
    }
  }

  std::vector<Relation> result() {
    std::ranges::sort(found_, {}, &Relation::target);
    return found_;
  }

 private:
  Source source_;
  std::vector<bool> derived_;
  const std::atomic<bool>* stop_;
  std::vector<Relation> found_;
};

bool has_rows_to_spare(std::int64_t n, Index p) {
  return p <= kMostAtOnce && n >= p + std::min<Index>(2 * p, 60);
}

// So many columns that two in five of their complete rows are to spare.
Index window_width(std::int64_t n, double present) {
  Index width = kWidestWindow;
  while (width > 2 && width > 0.6 * n * std::pow(present, width)) {
    --width;
  }
  return width;
}

// As many columns as leave rows to spare, the best filled first.
Indices best_filled(const Table& table, Indices rows, Indices columns) {
  std::ranges::stable_sort(columns, std::greater{}, [&](Index j) { return table.column(j).count; });
  Indices kept;
  for (const Index j : columns) {
    Indices left = table.complete_rows(rows, {j});
    if (left.size() >= 2 * kept.size() + 60) {
      kept.push_back(j);
      rows = std::move(left);
    }
  }
  std::ranges::sort(kept);
  return kept;
}

// With means in place of the missing values a relation is blurred, but its columns still stand out
// in the inverse, and those few have enough complete rows.
void search_filled_in(RelationSearch& search, const Table& table, const Indices& rows,
                      const Indices& columns, Index width) {
  constexpr Index kSuspects = 12;
  const Index count = std::ssize(columns);
  const Matrix inverse =
      ridged_inverse(moments_of_rows(table, thinned(rows, 2 * count + 300), columns).correlation);
  if (inverse.size() == 0) {
    return;
  }
  const auto largest = [&](const Vector& values, Index most) {
    Indices order = first_indices(count);
    std::ranges::stable_sort(order, std::greater{}, [&](Index k) { return values(k); });
    order.resize(std::min(most, count));
    std::ranges::sort(order);
    return order;
  };
  for (const Index suspect : largest(inverse.diagonal(), kSuspects)) {
    Indices linked = largest(inverse.col(suspect).cwiseAbs2().cwiseQuotient(inverse.diagonal()),
                             std::min<Index>(width, 24));
    for (Index& k : linked) {
      k = columns[k];
    }
    search.among(linked, 1.0 * count * count * count);
  }
}

// A first or last column that is the sum or the mean of all the others. Among strongly correlated
// columns each is near the mean of the rest, so a mean must be exact.
void search_grand_total(RelationSearch& search, const Table& table, const Indices& rows,
                        const Indices& columns) {
  const Indices used = thinned(table.complete_rows(rows, columns), 100);
  if (used.size() < 8 || columns.size() < 3) {
    return;
  }
  const auto centred = [&](Index j) -> Vector {
    const Vector values = table.values()(used, j);
    return values.array() - values.mean();
  };
  Vector sum = Vector::Zero(std::ssize(used));
  for (const Index j : columns) {
    sum += centred(j);
  }
  for (const Index target : {columns.back(), columns.front()}) {
    const Vector total = centred(target);
    for (const double weight : {1.0, 1 / (columns.size() - 1.0)}) {
      const double unexplained =
          (total - weight * (sum - total)).squaredNorm() / total.squaredNorm();
      if (unexplained < (weight == 1 ? 0.002 : 1e-4)) {
        Relation relation{.target = target, .parts = columns, .unexplained = unexplained};
        std::erase(relation.parts, target);
        relation.weights.assign(relation.parts.size(), weight);
        search.add(relation);
        return;
      }
    }
  }
}

}  // namespace

std::vector<Relation> find_relations(const Table& table, const Indices& rows,
                                     const Indices& columns, const std::atomic<bool>* stop) {
  const Index count = std::ssize(columns);
  const Index n = std::ssize(rows);
  RelationSearch search(
      [&](const Indices& chosen, Index most) {
        return moments_of_rows(table, thinned(table.complete_rows(rows, chosen), most), chosen);
      },
      table.p(), stop);

  const Index complete = std::ssize(table.complete_rows(rows, columns));
  if (count < 2 || has_rows_to_spare(complete, count)) {
    search.among(columns, count);
    return search.result();
  }

  double present = 0;
  for (const Index j : columns) {
    present += static_cast<double>(table.column(j).count) / table.n() / count;
  }
  if (complete < n && has_rows_to_spare(n, count)) {
    search.among(best_filled(table, rows, columns), count);
  }
  const Matrix scores = table.standardised(thinned(rows, 128), columns);
  const Indices nearest = likely_copies(scores, stop);
  for (Index k = 0; k < count; ++k) {
    if (nearest[k] >= 0 &&
        std::abs(scores.col(k).normalized().dot(scores.col(nearest[k]).normalized())) >
            (complete < n ? 0.6 : 0.97)) {
      search.confirm({.target = columns[k], .parts = {columns[nearest[k]]}}, 0.5 * count * count);
    }
  }

  const Index width = window_width(n, present);
  // One sparse column would take the rows of all its neighbours.
  Indices filled = columns;
  std::erase_if(filled,
                [&](Index j) { return table.column(j).count < 0.75 * present * table.n(); });
  search.among_neighbours(filled, width);
  if (count <= kMostAtOnce && complete >= count + 3) {
    search.among(columns, count);
  }
  if (complete < n && has_rows_to_spare(n, count)) {
    search_filled_in(search, table, rows, columns, width);
  }
  search_grand_total(search, table, rows, columns);
  return search.result();
}

std::vector<Relation> find_relations(const Matrix& covariance, std::int64_t n) {
  const Index p = covariance.rows();
  RelationSearch search([&](const Indices& chosen,
                            Index) { return moments_of_covariance(covariance(chosen, chosen), n); },
                        p, nullptr);

  if (!has_rows_to_spare(n, p)) {
    const Vector factors = covariance.diagonal().cwiseSqrt().cwiseInverse();
    for (Index j = 1; j < p; ++j) {
      Index nearest = 0;
      const auto links = covariance.col(j).head(j).cwiseAbs().cwiseProduct(factors.head(j));
      if (links.maxCoeff(&nearest) * factors(j) > 0.99) {
        search.confirm({.target = j, .parts = {nearest}}, 0.5 * p * p);
      }
    }
    search.among_neighbours(first_indices(p), window_width(n, 1));
  }
  if (p <= kMostAtOnce) {
    search.among(first_indices(p), p);
  }
  return search.result();
}

}  // namespace eagl::cautions
