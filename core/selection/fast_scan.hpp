#pragma once

// Cross-validation with approximate folds (core/solver/dense/coarse_path.hpp). Their losses are off
// by an amount that changes slowly along the grid, and is much the same in every fold. So once the
// scan has a winner, one fold is solved and certified there and at both neighbours. The errors that
// this shows are taken out of all the folds, and the scan is repeated on those anchored losses. If
// that moves the winner, its new neighbour is checked too. The whole sample is certified at the
// winner alone.
//
// The scan gives up if a path's guard does, if the winner keeps moving, or if the error changes so
// much between neighbours that the choice is in doubt. The caller then runs the exact scan.

#include "core/notes/message.hpp"
#include "core/selection/scan.hpp"
#include "core/selection/scan_watch.hpp"

namespace eagl {

// With fewer variables the exact scan takes a few seconds at most.
constexpr int kFewestForFastScan = 1000;

// Throws InvalidInput, with the reason, if the fast scan cannot select this method's γ.
void require_fast_scan(const Method& method, const SelectionOptions& options, std::int64_t p,
                       bool log_ratios);

// What `automatic` comes to in a fit. Throws InvalidInput if `fast` is asked for and impossible.
ScanChoice settle_scan(const Method& method, const SelectionOptions& options, const Sample& sample);

// Whether the options ask for the fast scan, and the method has one.
bool asks_fast_scan(const Method& method, const SelectionOptions& options);

struct FastScan {
  Scans scans;  // the one, not yet finished; or none, if it gave up
  Notes notes;  // that say what was certified, or why it gave up
};

FastScan run_fast_scan(Strata strata, const Method& method, const SelectionOptions& options,
                       GridSolves& solves, ScanWatch& watch);

}  // namespace eagl
