#include "analysis/table.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "analysis/tables/by_rows.hpp"
#include "analysis/tables/differences.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl::analysis {
namespace {

void write_with_notes(std::ostream& out, std::vector<Sheet> sheets, const Results& results,
                      const std::vector<Block>& blocks, const std::string& format) {
  if (const std::string note = results.uncertified(methods_in(blocks)); !note.empty()) {
    for (Sheet& sheet : sheets) {
      sheet.legend += (sheet.legend.empty() ? "" : " ") + note;
    }
  }
  write_sheets(out, sheets, results.warnings(), format);
}

void write_differences(std::ostream& out, const Results& results, const TableOptions& options) {
  const std::vector<std::string> methods = methods_in(require_blocks(results, {}));
  if (std::ranges::count(methods, options.against) == 0) {
    throw std::invalid_argument("--against: " + unknown_name("method", options.against, methods));
  }

  Filter filter = options.filter;
  if (!filter.methods.empty()) {
    filter.methods.push_back(options.against);
  }
  const std::vector<Block> blocks = require_blocks(results, filter);
  const std::vector<Measure> measures = measures_of(results, options.metrics);
  const std::vector<Quantity> sides = quantities_named(results, options.rows, "--rows");
  std::vector<Sheet> sheets = difference_sheets(results, blocks, measures, options.against);
  if (sheets.empty()) {
    throw std::invalid_argument(fmt::format(
        "--against {} needs that method and another in one table; widen --methods or --selectors",
        options.against));
  }

  if (options.format == "csv") {
    Table table = differences_table(results, blocks, measures, options.against);
    append_options(table, sides);
    write_labelled_csv(out, std::move(table), results);
    return;
  }
  if (sides.empty()) {
    std::ranges::move(overview_sheets(results, blocks, measures, options.against),
                      std::back_inserter(sheets));
  } else {
    sheets = sheets_by_rows(
        results, blocks, {.quantities = sides, .measures = measures, .against = options.against});
  }
  write_with_notes(out, std::move(sheets), results, blocks, options.format);
}

}  // namespace

std::vector<Block> require_blocks(const Results& results, const Filter& filter) {
  if (results.series().empty()) {
    throw std::runtime_error("there is no result to show. " + joined(results.warnings(), " ") +
                             " `eagl status` has the details");
  }
  std::vector<Block> blocks = blocks_of(results, filter);
  if (blocks.empty()) {
    throw std::invalid_argument(
        "no result matches --models, --methods, --selectors, --n and --p together; leave one of "
        "them out");
  }
  return blocks;
}

void write_table(std::ostream& out, const Results& results, const TableOptions& options) {
  if (!options.against.empty()) {
    write_differences(out, results, options);
    return;
  }

  const std::vector<Block> blocks = require_blocks(results, options.filter);
  const std::vector<Measure> measures = measures_of(results, options.metrics);
  const std::vector<Quantity> sides = quantities_named(results, options.rows, "--rows");
  if (options.format == "csv") {
    Table table = means_table(results, blocks, measures);
    append_options(table, sides);
    write_labelled_csv(out, std::move(table), results);
    return;
  }
  if (!sides.empty()) {
    write_with_notes(
        out,
        sheets_by_rows(results, blocks,
                       {.quantities = sides, .measures = measures, .mcse = options.mcse}),
        results, blocks, options.format);
    return;
  }

  std::vector<Sheet> sheets;
  sheets.reserve(blocks.size() + 1);
  for (const Block& block : blocks) {
    sheets.push_back(means_sheet(results, block, measures, options.mcse));
  }
  if (options.metrics.empty()) {
    sheets.push_back(time_sheet(results, blocks));
  }
  write_with_notes(out, std::move(sheets), results, blocks, options.format);
}

std::vector<std::string> write_comparison(std::ostream& out, const Results& results,
                                          const std::string& source, const Table& reference,
                                          const TableOptions& options) {
  const std::vector<Block> blocks = require_blocks(results, options.filter);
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

  const std::vector<ComparedColumn> columns = compare(results, blocks, published);
  std::vector<std::string> notes = mismatches(results, blocks, published);
  if (columns.empty()) {
    const Series& example = *blocks.front().series.front();
    throw std::invalid_argument(fmt::format(
        "{} has no figure for these results. {}Its model, selector, method and metric must be "
        "spelled as here, {},{},{},{}, and any n and p be ours, such as {} and {}",
        source, notes.empty() ? "" : notes.front() + " ", example.setting.model, example.selector,
        example.method, measures_of(results, options.metrics).front().name, example.setting.n,
        example.setting.p));
  }
  if (options.format == "csv") {
    write_labelled_csv(out, comparison_table(columns), results);
    return notes;
  }

  std::vector<Sheet> sheets;
  for (const Block& block : blocks) {
    if (Sheet sheet = cells_sheet(results, block, columns); !sheet.rows.empty()) {
      sheets.push_back(std::move(sheet));
    }
  }
  sheets.push_back(distances_sheet(results, blocks, columns));
  for (const std::string& note : notes) {
    sheets.back().legend += " " + note;
  }
  write_with_notes(out, std::move(sheets), results, blocks, options.format);
  return {};
}

}  // namespace eagl::analysis
