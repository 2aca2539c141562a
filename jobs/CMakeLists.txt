find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

eagl_folder(jobs)
target_include_directories(eagl_jobs SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(eagl_jobs
  PUBLIC eagl_core fmt::fmt spdlog::spdlog
  PRIVATE tomlplusplus::tomlplusplus ZLIB::ZLIB Iconv::Iconv PkgConfig::xxhash TBB::tbb)

file(GLOB studies CONFIGURE_DEPENDS studies/*.toml studies/*.csv)
eagl_embed(jobs ${studies} study/template.toml)
