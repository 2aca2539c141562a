#pragma once

// How C++ work runs inside an interpreter: without the GIL, and stopped by Ctrl-C or by its exit.

#include <nanobind/nanobind.h>

#include <functional>
#include <optional>

#include "eagl/fit.hpp"

namespace eagl::python {

// Is given the stage, the steps done and their total.
using Watcher = std::optional<nanobind::callable>;

// As in a call: `missing="pairwise"`, `tests=False`.
std::string spell(const Mention& mention);

// Calls `work` without the GIL. Its Control checks for signals, and calls `progress`. Whatever
// either raises is raised here.
void run_released(int threads, const Watcher& progress, const std::function<void(Control&)>& work);

// Ends the work of other threads, and waits for it. The interpreter would otherwise kill daemon
// threads in the midst of C++, and free what they use.
void stop_other_threads();

// Registers the exceptions and the handler for fork.
void prepare_host();

}  // namespace eagl::python
