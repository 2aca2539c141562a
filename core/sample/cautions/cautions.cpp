// One fault gives one caution: what a check explains is hidden from those that follow it.
#include "core/sample/cautions/cautions.hpp"

#include <algorithm>
#include <set>

#include "core/sample/cautions/checks.hpp"
#include "core/sample/subjects.hpp"

namespace eagl::cautions {
namespace {

void add_caution(Notes& notes, const char* code, const Finding& finding) {
  if (finding) {
    add_note(notes, Note::Level::caution, code, *finding);
  }
}

void flag_columns(std::vector<bool>& flags, const Indices& columns) {
  for (const Index j : columns) {
    flags[j] = true;
  }
}

// A cell enters its own change and the next one.
std::vector<Cell> with_next_rows(std::vector<Cell> cells, Index n) {
  for (std::size_t k = 0, count = cells.size(); k < count; ++k) {
    cells.push_back({std::min(cells[k].row + 1, n - 1), cells[k].column});
  }
  return cells;
}

std::vector<int> columns_of(const std::vector<Cell>& cells) {
  std::set<int> columns;
  for (const Cell& cell : cells) {
    columns.insert(static_cast<int>(cell.column));
  }
  return {columns.begin(), columns.end()};
}

bool is_opposed(const Relation& relation) {
  return std::ranges::all_of(relation.weights, [](double weight) { return weight < 0; });
}

// Skewed amounts and random walks come close to a relation by chance, so theirs must be exact. So
// must those of columns that are mostly zero, which are left out.
std::vector<Relation> exact_relations(const CautionInput& input, const Table& table,
                                      const Indices& rows) {
  Indices columns = first_indices(table.p());
  std::erase_if(columns, [&](Index j) {
    return table.column(j).least == 0 &&
           2 * (table.values().col(j).array() == 0).count() > table.column(j).count;
  });
  std::vector<Relation> relations = find_relations(table, rows, columns, input.stop);
  std::erase_if(relations, [](const Relation& relation) { return !relation.exact(); });
  return relations;
}

std::vector<Relation> misleading_relations(const CautionInput& input, const Table& given,
                                           const Table& fitted, const std::vector<bool>& copied,
                                           bool only_exact) {
  Indices rows = first_indices(given.n());
  std::erase_if(rows, [&](Index i) { return copied[i]; });
  // The transform clr itself makes the columns sum to zero.
  if (only_exact || input.transform == "clr") {
    return exact_relations(input, given, rows);
  }
  std::vector<Relation> relations =
      find_relations(fitted, rows, first_indices(fitted.p()), input.stop);
  if (&fitted == &given) {
    return relations;
  }

  // Covariates and subjects use up rows, and so can make a relation among very many columns.
  const Index free_rows = std::ssize(rows) - subject_count(input.subjects);
  std::erase_if(relations, [&](const Relation& relation) {
    return 3 * std::ssize(relation.parts) > free_rows;
  });
  // A total misleads after a transform too, which only blurs it.
  if (input.transform != "none" || relations.empty()) {
    for (const Relation& exact : exact_relations(input, given, rows)) {
      const Indices columns = exact.columns();
      std::erase_if(relations, [&](const Relation& blurred) {
        return !blurred.weights.empty() && std::ranges::binary_search(columns, blurred.target) &&
               (blurred.target == exact.target || blurred.columns() == columns);
      });
      relations.push_back(exact);
    }
  }
  return relations;
}

// Removes the relations that only say that shares have a constant sum, and returns the shares.
Indices separate_shares(const Table& given, std::vector<Relation>& relations, Indices shares) {
  std::erase_if(relations, [&](const Relation& relation) {
    const Indices columns = relation.columns();
    if (shares.empty() && columns.size() > 2 && relation.weights_near(-1) &&
        !are_dummies(given, relation) &&
        std::ranges::all_of(columns, [&](Index j) { return given.column(j).least >= 0; })) {
      shares = columns;
    }
    return std::ranges::includes(shares, columns) && (columns.size() > 2 || is_opposed(relation));
  });
  return shares;
}

Cautions check_table(CautionInput input) {
  Table given(input.given);
  std::optional<Table> transformed;
  Table& fitted = &input.fitted == &input.given ? given : transformed.emplace(input.fitted);

  const Finding few_pairs = check_few_pairs(input, given);
  RowFinding copies = check_duplicate_rows(input);
  const CellFinding codes = check_missing_codes(input, given);
  input.may_use_em = input.may_use_em || (input.drops_gaps && !codes.cells.empty());
  given.blank(codes.cells);
  if (transformed) {
    fitted.blank(uses_changes(input) ? with_next_rows(codes.cells, given.n()) : codes.cells);
  }

  Indices shares = find_shares(given);
  const Indices counts = shares.empty() ? find_counts(given) : Indices{};
  const Finding raw_counts = check_counts(input, given, counts);
  const bool skewed = input.transform == "none" && !(shares.empty() && counts.empty());
  std::vector<bool> explained(given.p());
  if (skewed) {
    flag_columns(explained, shares);
    // Among counts, a column of few values is a rare count.
    for (Index j = 0; j < given.p() && !counts.empty(); ++j) {
      explained[j] = given.column(j).whole && given.column(j).least >= 0;
    }
  }

  const CellFinding extremes = check_extreme_values(input, given, fitted, explained);
  fitted.blank(extremes.cells);
  Dependence dependence = check_dependent_rows(input, given, fitted, copies.rows);

  std::vector<Relation> relations = misleading_relations(
      input, given, fitted, copies.rows, dependence.wanders || (skewed && !counts.empty()));
  if (copies.exact && !relations.empty()) {
    // Rows that agree in their items agree in the totals too, which is no further coincidence.
    Indices measured = first_indices(given.p());
    for (const Relation& relation : relations) {
      std::erase(measured, relation.target);
    }
    if (find_exact_copies(input, measured).empty()) {
      copies.message.reset();
    }
  }
  shares = separate_shares(given, relations, shares);
  for (const Relation& relation : relations) {
    if (are_dummies(given, relation)) {
      flag_columns(explained, relation.columns());
    }
  }

  Notes notes;
  add_caution(notes, "collinear", describe_collinear(input.names, &given, relations));
  if (!shares.empty() && input.transform != "clr") {
    add_caution(notes, "compositional", describe_shares(input, given, shares));
  }
  add_caution(notes, "dependent-rows", dependence.message);
  add_caution(notes, "duplicate-rows", copies.message);
  add_caution(notes, "extreme-values", extremes.message);
  add_caution(notes, "missing-code", codes.message);
  add_caution(notes, "few-pairs", few_pairs);
  add_caution(notes, "counts", raw_counts);
  const ItemFindings items = check_items(input, given, explained);
  add_caution(notes, "rare-categories", items.rare);
  add_caution(notes, "ordinal", items.ordinal);

  Irregularities found = std::move(dependence.irregularities);
  if (copies.message && found.clusters.empty()) {
    found.clusters = std::move(copies.clusters);
  }
  found.outliers = !extremes.cells.empty();
  found.closed = !shares.empty() && input.transform != "clr";
  found.coded = columns_of(codes.cells);
  return {std::move(notes), std::move(found), dependence.chose_blocks};
}

Notes check_matrix(const Matrix& covariance, std::int64_t n, std::span<const std::string> names) {
  Indices shares = has_constant_sum(covariance) ? first_indices(covariance.rows()) : Indices{};
  std::vector<Relation> relations = find_relations(covariance, n > 1 ? n : 1'000'000);
  // Correlations have lost the units in which the weights of shares are equal.
  std::erase_if(relations, [&](const Relation& relation) {
    const Indices columns = relation.columns();
    if (shares.empty() && columns.size() > 2 && columns.size() == names.size() &&
        is_opposed(relation)) {
      shares = columns;
    }
    return !shares.empty() && (columns.size() > 2 || is_opposed(relation));
  });

  Notes notes;
  add_caution(notes, "collinear", describe_collinear(names, nullptr, relations));
  if (!shares.empty()) {
    add_caution(notes, "compositional", describe_constant_sum(names, shares));
  }
  return notes;
}

}  // namespace
}  // namespace eagl::cautions

namespace eagl {

Cautions find_cautions(const CautionInput& input) {
  return input.given.rows() < 2 || input.given.cols() < 2 ? Cautions{}
                                                          : cautions::check_table(input);
}

Notes find_cautions(const Matrix& covariance, std::int64_t n, std::span<const std::string> names) {
  return cautions::check_matrix(covariance, n, names);
}

}  // namespace eagl
