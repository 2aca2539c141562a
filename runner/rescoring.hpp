#pragma once

#include "runner/backlog.hpp"
#include "runner/master.hpp"

namespace eagl::runner {

// Computes the metrics that stored outcomes lack from their estimates, on the master's own threads,
// since estimates never travel in messages. The scores are saved as records of their own. Returns
// whether there were any to compute. It ends early on a signal, with what it has saved. If a
// metric crashes or times out, it saves all else and throws std::runtime_error.
bool rescore(const jobs::Job& job, const store::Catalog& catalog, const Backlog& backlog,
             const Options& options, Master& master);

}  // namespace eagl::runner
