find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

eagl_folder(io)
target_include_directories(eagl_io SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(eagl_io
  PUBLIC eagl_core eagl_host eagl_records fmt::fmt
  PRIVATE ZLIB::ZLIB Iconv::Iconv)
