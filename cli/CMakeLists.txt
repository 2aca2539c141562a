file(GLOB sources CONFIGURE_DEPENDS *.cpp help/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(main|write_manual)\\.cpp$")
add_library(eagl_cli STATIC ${sources})
eagl_compile_together(eagl_cli ${sources})
eagl_embed(cli help/completion.bash help/completion.zsh help/eagl.1.in)
target_include_directories(eagl_cli PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(eagl_cli PUBLIC spdlog::spdlog fmt::fmt)
target_link_libraries(eagl_cli PUBLIC eagl_runner eagl_study_analysis eagl_slurm)
eagl_warnings(eagl_cli)

add_executable(eagl main.cpp)
target_link_libraries(eagl PRIVATE eagl_cli CLI11::CLI11)
eagl_warnings(eagl)

# Parsing flags is never slow, and optimising CLI11 is.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# A program for another system cannot run here, and a wheel has no place for these files.
if(NOT CMAKE_CROSSCOMPILING AND NOT SKBUILD)
  add_executable(write_manual help/write_manual.cpp)
  target_link_libraries(write_manual PRIVATE eagl_cli)
  eagl_warnings(write_manual)

  set(manual ${PROJECT_BINARY_DIR}/manual)
  set(written ${manual}/eagl.1 ${manual}/eagl.bash ${manual}/_eagl ${manual}/flags.md)
  add_custom_command(OUTPUT ${written} COMMAND write_manual ${manual} DEPENDS write_manual VERBATIM)
  add_custom_target(eagl_manual ALL DEPENDS ${written})
endif()
