#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <string>

namespace eagl::test {

// Runs a check with the kernels of each instruction set that this CPU has.
template <class Check>
void on_each_target(const Check& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    const std::string name = hwy::TargetName(target);
    CAPTURE(name);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
}

}  // namespace eagl::test
