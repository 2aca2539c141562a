#pragma once

// The figures of `eagl export`.

#include <ostream>

#include "cli/export_flags.hpp"

namespace eagl::cli {

void add_figure_flags(Command& command, ExportFlags& flags);

// Throws std::invalid_argument for a value that is out of range, or that this figure cannot use.
void check_drawing_flags(const ExportFlags& flags);

// Also saves the layout, if that was asked for, and logs the caption.
void write_figure(std::ostream& out, const analysis::Results& results, const ExportFlags& flags);

// The name and the title of each figure of the report.
void list_figures(std::ostream& out, const analysis::Results& results,
                  const analysis::Filter& filter);

}  // namespace eagl::cli
