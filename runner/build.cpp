#include "runner/build.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <tbb/version.h>

#include "core/linalg/blas_permit.hpp"
#include "core/solver/dense/simd.hpp"
#include "runner/mpi.hpp"
#include "store/reader.hpp"

namespace eagl::runner {

std::string libraries() {
  return fmt::format("{}, oneTBB {}, HDF5 {}, {}", kStamp.header_libraries, TBB_runtime_version(),
                     store::hdf5_version(), mpi_version());
}

std::string kernels() {
  const std::string blas = blas_kernels();
  return simd_target() + (blas.empty() ? "" : " with " + blas);
}

void warn_of_mixed_kernels(const std::string& who, const std::vector<std::string>& kinds) {
  if (kinds.size() > 1) {
    spdlog::warn(
        "{} use numerical routines for different kinds of CPU: {}. Results agree to within tol, "
        "but their last digits depend on where each was computed. For exactly reproducible "
        "results, use one kind of CPU",
        who, fmt::join(kinds, "; "));
  }
}

}  // namespace eagl::runner
