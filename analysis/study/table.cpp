#include "analysis/study/table.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "analysis/results/warnings.hpp"
#include "analysis/results/wording.hpp"
#include "analysis/study/pooling.hpp"
#include "analysis/study/tables/by_rows.hpp"
#include "analysis/study/tables/differences.hpp"
#include "analysis/study/tables/published.hpp"
#include "core/notes/suggestion.hpp"
#include "io/writer.hpp"

namespace eagl::analysis {
namespace {

constexpr std::int64_t kMostDigits = 15;

// `stored` are the results before any pooling, whose rows the warnings count.
void write_with_notes(std::ostream& out, std::vector<Sheet> sheets, const Results& stored,
                      const TableOptions& options) {
  std::string note = stored.uncertified(methods_in(lineups_of(stored, options.filter)));
  if (!options.pool.empty()) {
    note = fmt::format("Each replication is averaged over {}.{}{}", joined(options.pool, " and "),
                       note.empty() ? "" : " ", note);
  }
  for (Sheet& sheet : sheets) {
    sheet.legend += (sheet.legend.empty() || note.empty() ? "" : " ") + note;
  }
  const Warnings warnings(stored);
  write_sheets(
      out, sheets, warnings.about({options.filter}), options.format, [&](const Sheet& sheet) {
        return warnings.about({options.filter, options.pool.empty() ? sheet.shows : Filter()});
      });
}

std::vector<Measure> measures_asked(const Results& results, const TableOptions& options) {
  if (options.digits && (*options.digits < 0 || *options.digits > kMostDigits)) {
    throw std::invalid_argument(
        fmt::format("--digits is {}, but must be from 0 to {}", *options.digits, kMostDigits));
  }
  if (options.median && (!options.against.empty() || results.kind() == Kind::portfolio)) {
    throw std::invalid_argument(
        "--median cannot be used with --against or for a portfolio study, since those tables are "
        "based on means; leave it out");
  }
  std::vector<Measure> measures = measures_of(results, options.metrics);
  for (Measure& measure : measures) {
    measure.functional = options.median ? Functional::median : measure.functional;
    measure.decimals = options.digits;
  }
  return measures;
}

void write_differences(std::ostream& out, const Results& stored, const Results& results,
                       const std::vector<Lineup>& lineups, const TableOptions& options) {
  const std::vector<Measure> measures = measures_asked(results, options);
  const std::vector<Quantity> sides = quantities_named(results, options.rows, "--rows");
  std::vector<Sheet> sheets = difference_sheets(results, lineups, measures, options.against);
  if (sheets.empty()) {
    throw std::invalid_argument(fmt::format(
        "--against {} needs that method and another in one table; widen --methods or --selectors",
        options.against));
  }

  if (options.format == "csv") {
    Table table = differences_table(results, lineups, measures, options.against);
    append_options(table, sides);
    write_labelled_csv(out, std::move(table), results);
    return;
  }
  if (sides.empty()) {
    std::ranges::move(overview_sheets(results, lineups, measures, options.against),
                      std::back_inserter(sheets));
  } else {
    sheets = sheets_by_rows(
        results, lineups, {.quantities = sides, .measures = measures, .against = options.against});
  }
  write_with_notes(out, std::move(sheets), stored, options);
}

void write_means(std::ostream& out, const Results& stored, const Results& results,
                 const std::vector<Lineup>& lineups, const TableOptions& options) {
  const std::vector<Measure> measures = measures_asked(results, options);
  const std::vector<Quantity> sides = quantities_named(results, options.rows, "--rows");
  if (options.format == "csv") {
    Table table = means_table(results, lineups, measures);
    append_options(table, sides);
    write_labelled_csv(out, std::move(table), results);
    return;
  }

  std::vector<Sheet> sheets;
  if (sides.empty()) {
    for (const Lineup& lineup : lineups) {
      sheets.push_back(means_sheet(results, lineup, measures, options.mcse));
    }
    if (options.metrics.empty()) {
      sheets.push_back(time_sheet(results, lineups));
    }
  } else {
    sheets = sheets_by_rows(results, lineups,
                            {.quantities = sides, .measures = measures, .mcse = options.mcse});
  }
  write_with_notes(out, std::move(sheets), stored, options);
}

}  // namespace

std::vector<Lineup> require_lineups(const Results& results, const Filter& filter) {
  if (results.series().empty()) {
    throw std::runtime_error("there is no result to show. " + joined(results.warnings(), " ") +
                             " `eagl status` has the details");
  }
  std::vector<Lineup> lineups = lineups_of(results, filter);
  if (lineups.empty()) {
    throw std::invalid_argument(
        "no result matches --models, --methods, --selectors, --n and --p together; leave one of "
        "them out");
  }
  return lineups;
}

void write_labelled_csv(std::ostream& out, Table table, const Results& results) {
  if (!results.partial().empty() && !table.empty()) {
    table.emplace_back("partial", Strings(row_count(table), results.partial()));
  }
  io::write_csv(out, table);
}

void write_table(std::ostream& out, const Results& stored, TableOptions options) {
  std::vector<Quantity> pool = quantities_named(stored, options.pool, "--pool");
  for (const Quantity& quantity : quantities_of(stored)) {  // each swept value makes a model too
    if (quantity.of == Quantity::Of::model_option &&
        std::ranges::count(options.pool, "model") > 0 &&
        std::ranges::count(options.rows, quantity.name) == 0) {
      pool.push_back(quantity);
    }
  }
  for (const std::string& name : options.pool) {
    if (std::ranges::count(options.rows, name) > 0) {
      throw std::invalid_argument("--rows and --pool both have " + name +
                                  "; leave one of them out");
    }
  }
  if (!options.against.empty()) {
    const Strings methods =
        mapped(methods_in(require_lineups(stored, {})), [&](const std::string& name) {
          return without_options(name, pool, Quantity::Of::method_option);
        });
    if (std::ranges::count(methods, options.against) == 0) {
      throw std::invalid_argument("--against: " + unknown_name("method", options.against, methods));
    }
    if (!options.filter.methods.empty()) {
      options.filter.methods.push_back(options.against);
    }
  }

  const auto write = options.against.empty() ? write_means : write_differences;
  const std::vector<Lineup> lineups = require_lineups(stored, options.filter);
  if (pool.empty()) {
    write(out, stored, stored, lineups, options);
  } else {
    const Results averaged = pooled(stored, lineups, pool);
    write(out, stored, averaged, require_lineups(averaged, {}), options);
  }
}

std::vector<std::string> write_comparison(std::ostream& out, const Results& results,
                                          const std::string& source, const Table& reference,
                                          const TableOptions& options) {
  const std::vector<Lineup> lineups = require_lineups(results, options.filter);
  std::vector<Published> published = published_in({source, reference});
  if (!options.metrics.empty()) {
    const std::vector<Measure> wanted = measures_of(results, options.metrics);
    std::erase_if(published, [&](const Published& figure) {
      return std::ranges::count(wanted, figure.metric, &Measure::name) == 0;
    });
  }

  std::erase_if(published, [&](const Published& figure) {
    Filter filter = options.filter;
    filter.n.resize(figure.n > 0 ? filter.n.size() : 0);
    filter.p.resize(figure.p > 0 ? filter.p.size() : 0);
    return !filter.keeps({figure.model, figure.n, figure.p}, figure.method, figure.selector);
  });

  const std::vector<ComparedColumn> columns = compare(results, lineups, published);
  std::vector<std::string> notes = mismatches(results, lineups, published);
  if (columns.empty()) {
    const Series& example = *lineups.front().series.front();
    throw std::invalid_argument(fmt::format(
        "{} has no figure for these results. {}Its model, selector, method and metric must be "
        "spelled as in these results, such as {},{},{},{}. If it gives n and p, they must match "
        "too, such as {} and {}",
        source, notes.empty() ? "" : notes.front() + " ", example.setting.model, example.selector,
        example.method, measures_of(results, options.metrics).front().name, example.setting.n,
        example.setting.p));
  }
  if (options.format == "csv") {
    write_labelled_csv(out, comparison_table(columns), results);
    return notes;
  }

  std::vector<Sheet> sheets = cells_sheets(results, lineups, columns);
  sheets.push_back(distances_sheet(results, lineups, columns));
  for (const std::string& note : notes) {
    sheets.back().legend += " " + note;
  }
  write_with_notes(out, std::move(sheets), results, options);
  return {};
}

}  // namespace eagl::analysis
