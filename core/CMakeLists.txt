# Given a version, Eigen's package would refuse every other major version.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, but ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(TBB 2021.1 REQUIRED)
find_package(hwy 1.0.3 REQUIRED)
find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

eagl_folder(core)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/visible/core/eagl_version.hpp
  CONTENT "#pragma once\n#define EAGL_LIBRARY_VERSION \"${PROJECT_VERSION}\"\n")
target_include_directories(eagl_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_options(eagl_core PRIVATE
  $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-semantic-interposition)
target_compile_features(eagl_core PUBLIC cxx_std_20)
target_include_directories(eagl_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR} ${Boost_INCLUDE_DIRS})
target_link_libraries(eagl_core
  PUBLIC $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:eagl_records>
  PRIVATE Threads::Threads TBB::tbb hwy::hwy LAPACK::LAPACK ${CMAKE_DL_LIBS})

# The kernels keep arrays of vectors, which needs vectors of a known size. SSSE3 gains nothing.
target_compile_definitions(eagl_core PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
