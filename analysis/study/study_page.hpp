#pragma once

#include <string>
#include <vector>

#include "analysis/figures/page.hpp"
#include "analysis/results/lineups.hpp"

namespace eagl::analysis {

// Of the results that the filter keeps. `metrics`, unless empty, are those of its figures, which
// have distinct names.
Page study_page(const Results& results, const Filter& filter = {},
                const std::vector<std::string>& metrics = {});

// Such as "Simulation study · 7 models · 2 methods · 100 replications".
std::string subject_of(const Results& results, const std::vector<Lineup>& lineups);

// Fills in the headline, findings and evidence of a study.
void state_findings(Page& page, const Results& results, const std::vector<Lineup>& lineups);

// The report's headline and the fullest table that fits, for a terminal of 80 by 24 with a few
// lines of the run's log. Throws as write_table() does if there is no result.
std::string study_summary(const Results& results);

}  // namespace eagl::analysis
