option(EAGL_ONLY_CPP_TESTS "Build no benchmarks, and optimise only core and its tests" OFF)

find_package(doctest 2.4.9 REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(eagl_test_main STATIC main.cpp)
target_link_libraries(eagl_test_main PUBLIC doctest::doctest rapidcheck TBB::tbb hwy::hwy ZLIB::ZLIB)

# One program per source folder, from the folder of the same name here.
foreach(folder core host io jobs store runner analysis slurm bindings)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    eagl_compile_together(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE eagl_test_main)
    if(folder STREQUAL "bindings")
      target_sources(test_bindings PRIVATE core/objectives.cpp)
      target_link_libraries(test_bindings PRIVATE eagl_report)
    else()
      target_link_libraries(test_${folder} PRIVATE eagl_${folder})
    endif()
    target_compile_definitions(test_${folder} PRIVATE EAGL_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
    target_compile_options(test_${folder} PRIVATE -O1)
    eagl_warnings(test_${folder})
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()

# These compare their results with those of the public functions.
target_link_libraries(test_core PRIVATE eagl::eagl)
target_link_libraries(test_jobs PRIVATE eagl::eagl)

target_link_libraries(test_analysis PRIVATE eagl_study_analysis)

if(TARGET test_io)
  target_compile_definitions(test_io PRIVATE $<TARGET_PROPERTY:eagl_io,COMPILE_DEFINITIONS>)
endif()

add_subdirectory(blas)

foreach(program program fit_program)
  foreach(header released current)
    add_executable(test_${header}_${program} released/${program}.cpp)
    target_link_libraries(test_${header}_${program} PRIVATE eagl::eagl)
    eagl_warnings(test_${header}_${program})
    add_test(NAME ${header}_${program} COMMAND test_${header}_${program})
  endforeach()
  target_include_directories(test_released_${program} BEFORE PRIVATE released)
endforeach()

# The Python package's tests compare their bits with this program's.
add_executable(library_fit python/library_fit.cpp)
target_link_libraries(library_fit PRIVATE eagl::eagl)
eagl_warnings(library_fit)

add_library(faults MODULE e2e/faults.cpp)
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS})
eagl_warnings(faults)

# Each tests/bench/NAME.cpp is the program bench_NAME.
if(NOT EAGL_ONLY_CPP_TESTS)
  file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cpp)
  add_library(avx2 MODULE bench/preload/avx2.cpp)
  target_link_libraries(avx2 PRIVATE hwy::hwy)
  eagl_warnings(avx2)
endif()
foreach(source IN LISTS benchmarks)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  target_link_libraries(bench_${name} PRIVATE eagl_runner TBB::tbb hwy::hwy)
  eagl_warnings(bench_${name})
endforeach()

# tests/fuzz/run links these with libFuzzer. Compiling them here keeps them in step with the code.
if(TARGET eagl_jobs)
  add_library(fuzz_targets OBJECT fuzz/data.cpp fuzz/set.cpp)
  target_include_directories(fuzz_targets PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(fuzz_targets PRIVATE eagl_io)
  eagl_warnings(fuzz_targets)
endif()

# Where each file is compiled by itself, most of the time would go into reading the same libraries.
if(NOT EAGL_UNITY_BUILD)
  foreach(target eagl_core eagl_cpp eagl_io eagl_jobs eagl_runner eagl_store eagl_analysis
      eagl_cli test_core)
    if(TARGET ${target})
      target_precompile_headers(${target} PRIVATE precompiled.hpp)
    endif()
  endforeach()
endif()

# The C++ tests spend their time in core. Optimising the rest would double a sanitized build.
if(EAGL_ONLY_CPP_TESTS)
  foreach(folder cpp report host io jobs store runner analysis study_analysis slurm bindings)
    foreach(target eagl_${folder} test_${folder})
      if(TARGET ${target})
        target_compile_options(${target} PRIVATE -O0)
      endif()
    endforeach()
  endforeach()
endif()
