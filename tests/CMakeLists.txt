find_package(doctest 2.4.9 REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(ZLIB REQUIRED)

add_library(eagl_test_main STATIC main.cpp)
target_link_libraries(eagl_test_main PUBLIC doctest::doctest rapidcheck TBB::tbb hwy::hwy ZLIB::ZLIB)

# One program per source folder, from the folder of the same name here.
foreach(folder core host io jobs store runner analysis slurm)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    eagl_compile_together(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE eagl_${folder} eagl_test_main)
    target_compile_definitions(test_${folder} PRIVATE EAGL_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
    target_compile_options(test_${folder} PRIVATE -O1)
    eagl_warnings(test_${folder})
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()

if(TARGET test_io)
  target_compile_definitions(test_io PRIVATE $<TARGET_PROPERTY:eagl_io,COMPILE_DEFINITIONS>)
endif()

add_subdirectory(blas)

foreach(header released current)
  add_executable(test_${header}_header released/program.cpp)
  target_link_libraries(test_${header}_header PRIVATE eagl::eagl)
  eagl_warnings(test_${header}_header)
  add_test(NAME ${header}_header COMMAND test_${header}_header)
endforeach()
target_include_directories(test_released_header BEFORE PRIVATE released)

# The Python package's tests compare their bits with this program's.
add_executable(library_fit python/library_fit.cpp)
target_link_libraries(library_fit PRIVATE eagl::eagl)
eagl_warnings(library_fit)

add_library(faults MODULE e2e/faults.cpp)
eagl_warnings(faults)

# Each tests/bench/NAME.cpp is the program bench_NAME.
file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cpp)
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
  eagl_warnings(fuzz_targets)
endif()
