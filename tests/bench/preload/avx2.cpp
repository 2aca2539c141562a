// Preloaded into any build of eagl, this keeps its kernels from using AVX-512.
#include <hwy/targets.h>

namespace {

__attribute__((constructor)) void use_avx2_at_most() {
  hwy::DisableTargets(HWY_AVX2 - 1);  // the better targets have the lower bits
}

}  // namespace
