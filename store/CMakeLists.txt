find_package(HDF5 1.10.3 REQUIRED COMPONENTS C)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

eagl_folder(store)
target_include_directories(eagl_store SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(eagl_store PUBLIC eagl_records
  PRIVATE HDF5::HDF5 TBB::tbb ZLIB::ZLIB ${XXHASH_LIBRARY} fmt::fmt)
