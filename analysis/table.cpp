#include "analysis/table.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "analysis/tables/differences.hpp"
#include "analysis/tables/published.hpp"
#include "analysis/wording.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl::analysis {
namespace {

std::vector<Block> require_blocks(const Results& results, const Filter& filter) {
  if (results.series().empty()) {
    throw std::runtime_error("there is no result to show. " + joined(results.warnings(), " ") +
                             " `eagl status` has the details");
  }
  std::vector<Block> blocks = blocks_of(results, filter);
  if (blocks.empty()) {
    throw std::invalid_argument(
        "no result matches --models, --methods and --selectors together; leave one of them out");
  }
  return blocks;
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
  std::vector<Sheet> sheets = difference_sheets(results, blocks, measures, options.against);
  if (sheets.empty()) {
    throw std::invalid_argument(fmt::format(
        "--against {} needs that method and another in one table; widen --methods or --selectors",
        options.against));
  }

  if (options.format == "csv") {
    write_labelled_csv(out, differences_table(results, blocks, measures, options.against), results);
    return;
  }
  for (Sheet& sheet : overview_sheets(results, blocks, measures, options.against)) {
    sheets.push_back(std::move(sheet));
  }
  write_sheets(out, sheets, results.warnings(), options.format);
}

}  // namespace

void write_table(std::ostream& out, const Results& results, const TableOptions& options) {
  if (!options.against.empty()) {
    write_differences(out, results, options);
    return;
  }

  const std::vector<Block> blocks = require_blocks(results, options.filter);
  const std::vector<Measure> measures = measures_of(results, options.metrics);
  if (options.format == "csv") {
    write_labelled_csv(out, means_table(results, blocks, measures), results);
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
  write_sheets(out, sheets, results.warnings(), options.format);
}

void write_comparison(std::ostream& out, const Results& results, const std::string& source,
                      const Table& reference, const TableOptions& options) {
  const std::vector<Block> blocks = require_blocks(results, options.filter);
  std::vector<Published> published = published_in({source, reference});
  if (!options.metrics.empty()) {
    const std::vector<Measure> wanted = measures_of(results, options.metrics);
    std::erase_if(published, [&](const Published& figure) {
      return std::ranges::count(wanted, figure.metric, &Measure::name) == 0;
    });
  }

  const std::vector<ComparedColumn> columns = compare(results, blocks, published);
  if (columns.empty()) {
    const Series& example = *blocks.front().series.front();
    throw std::invalid_argument(fmt::format(
        "{} has no figure for these results; its model, selector, method and metric must be "
        "spelled as here: {},{},{},{}",
        source, example.setting.model, example.selector, example.method,
        measures_of(results, options.metrics).front().name));
  }
  if (options.format == "csv") {
    write_labelled_csv(out, comparison_table(columns), results);
    return;
  }

  std::vector<Sheet> sheets;
  for (const Block& block : blocks) {
    if (Sheet sheet = cells_sheet(results, block, columns); !sheet.rows.empty()) {
      sheets.push_back(std::move(sheet));
    }
  }
  sheets.push_back(distances_sheet(results, blocks, columns));
  write_sheets(out, sheets, results.warnings(), options.format);
}

}  // namespace eagl::analysis
