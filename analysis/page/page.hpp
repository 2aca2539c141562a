#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "analysis/figures/figures.hpp"
#include "analysis/tables/sheet.hpp"

namespace eagl::analysis {

// Its parts appear in this order. A section with none of them is left out.
struct Section {
  std::string title;
  std::string controls;  // HTML
  Figures figures;
  std::vector<Sheet> sheets;
  Figures folded_figures;  // each opens on a click
  std::vector<Sheet> folded_sheets;
  std::string note;
};

// What a report says, before it becomes HTML.
struct Page {
  std::string subject;
  std::string headline;
  Figures opening;  // stands between the headline and the findings
  std::vector<std::string> findings;
  std::vector<Sheet> evidence;  // stands with the findings
  std::vector<Section> sections;
};

// Of the results that the filter keeps. `metrics`, unless empty, are those of its figures.
Page study_page(const Results& results, const Filter& filter,
                const std::vector<std::string>& metrics);

// Such as "Simulation study · 7 models · 2 methods · 100 replications".
std::string subject_of(const Results& results, const std::vector<Block>& blocks);

// `groups` may be empty.
Page fit_page(const Results& results, const std::filesystem::path& groups);

// Whichever of the two suits the results. Its figures have distinct names.
Page page_of(const Results& results, const std::filesystem::path& groups, const Filter& filter = {},
             const std::vector<std::string>& metrics = {});

// Fills in the headline, findings and evidence of a study.
void state_findings(Page& page, const Results& results, const std::vector<Block>& blocks);

// Adds the state of the run above the page, and the study and its provenance below.
std::string to_html(const Page& page, const Results& results);

// An embedded file with each {{name}} replaced. The replacements are not searched in turn.
std::string fill(std::string_view file, const std::map<std::string_view, std::string>& values = {});

}  // namespace eagl::analysis
