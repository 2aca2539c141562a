#pragma once

// The edge tests of a sample, and whether it meets their assumptions.

#include <atomic>
#include <optional>

#include "core/inference/edge_tests.hpp"
#include "core/notes/message.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// The false discovery rate that the method asks for.
double fdr_level(const Method& method);

// Why no test is valid for the sample, if its making or one of the cautions among `notes` says so.
std::optional<Message> why_untestable(const Sample& sample, const Notes& notes = {});

// Throws InvalidInput if the method is `fdr`, and the sample is not testable.
void require_testable(const Method& method, const Sample& sample, const Notes& notes = {});

// For a sample that is testable.
EdgeTests test_sample(const Sample& sample, const std::atomic<bool>* stop);

}  // namespace eagl
