# The library inside programs that bring different BLAS libraries. Debian keeps each build of OpenBLAS
# in a folder of its own, so these do not depend on which is the system's default.
find_library(SERIAL_OPENBLAS_ARCHIVE openblas-serial/libopenblas.a)
find_library(SERIAL_OPENBLAS openblas-serial/libopenblas.so.0)
find_library(PTHREAD_OPENBLAS openblas-pthread/libopenblas.so.0)
find_library(OPENMP_OPENBLAS openblas-openmp/libopenblas.so.0)

add_library(blas_fits OBJECT concurrent_fits.cpp)
target_link_libraries(blas_fits PRIVATE eagl::eagl)
eagl_warnings(blas_fits)

# blas_test(NAME NEEDED LIBRARY...): NAME_test.cpp, with the libraries ahead of the build's own LAPACK.
# If the file NEEDED was not found, it shows as not run, or fails if EAGL_NO_SKIPS is set.
function(blas_test name needed)
  add_test(NAME blas_${name} COMMAND test_blas_${name})
  if(NOT needed)
    if(NOT DEFINED ENV{EAGL_NO_SKIPS})
      set_tests_properties(blas_${name} PROPERTIES DISABLED ON)
    endif()
    return()
  endif()
  add_executable(test_blas_${name} ${name}_test.cpp)
  target_link_libraries(test_blas_${name} PRIVATE blas_fits eagl::eagl ${ARGN} eagl_test_main)
  target_compile_options(test_blas_${name} PRIVATE -O0)
  eagl_warnings(test_blas_${name})
endfunction()

blas_test(static ${SERIAL_OPENBLAS_ARCHIVE} ${SERIAL_OPENBLAS_ARCHIVE} -l:libgfortran.so.5
  -Wl,--wrap=dsyevd_)

# As flags, since CMake warns of a library that hides the system's, which is the purpose here.
get_filename_component(pthread_folder ${PTHREAD_OPENBLAS} DIRECTORY)
get_filename_component(openmp_folder ${OPENMP_OPENBLAS} DIRECTORY)
blas_test(pthread ${PTHREAD_OPENBLAS} -Wl,-rpath,${pthread_folder},${PTHREAD_OPENBLAS})
blas_test(openmp ${OPENMP_OPENBLAS} -Wl,-rpath,${openmp_folder},${OPENMP_OPENBLAS} -l:libgomp.so.1)

add_library(blas_forwarder SHARED forwarder.cpp)
target_include_directories(blas_forwarder PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(blas_forwarder PRIVATE EAGL_BACKEND="${SERIAL_OPENBLAS}")
target_link_libraries(blas_forwarder PRIVATE ${CMAKE_DL_LIBS})
eagl_warnings(blas_forwarder)
blas_test(dlopen ${SERIAL_OPENBLAS} -Wl,--as-needed blas_forwarder)

# Every symbol of a BLAS has a C name, and the compiler starts each C++ name with an underscore.
add_test(NAME blas_symbols COMMAND ${CMAKE_NM} -gP --defined-only $<TARGET_FILE:eagl_core>
  $<TARGET_FILE:eagl_cpp>)
set_tests_properties(blas_symbols PROPERTIES
  PASS_REGULAR_EXPRESSION "_ZN4eagl14cross_validate"
  FAIL_REGULAR_EXPRESSION "\n[a-zA-Z][a-zA-Z0-9_]* [a-zA-Z] ")
