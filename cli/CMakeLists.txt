find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(eagl ${sources})
target_include_directories(eagl PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(eagl PRIVATE CLI11::CLI11 spdlog::spdlog fmt::fmt)
foreach(folder core jobs store runner analysis slurm)
  target_link_libraries(eagl PRIVATE $<TARGET_NAME_IF_EXISTS:eagl_${folder}>)
endforeach()
eagl_warnings(eagl)

# Parsing flags is never slow, and optimising CLI11 is.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
