#include "runner/build.hpp"

#include <fmt/format.h>
#include <tbb/version.h>

#include "runner/mpi.hpp"
#include "store/reader.hpp"

namespace eagl::runner {

std::string libraries() {
  return fmt::format("{}, oneTBB {}, HDF5 {}, {}", kStamp.header_libraries, TBB_runtime_version(),
                     store::hdf5_version(), mpi_version());
}

}  // namespace eagl::runner
