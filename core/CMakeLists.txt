find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(LAPACK REQUIRED)
find_package(Boost REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

eagl_folder(core)
target_compile_features(eagl_core PUBLIC cxx_std_20)
target_include_directories(eagl_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR} ${Boost_INCLUDE_DIRS})
target_link_libraries(eagl_core
  PUBLIC Eigen3::Eigen
  PRIVATE TBB::tbb hwy::hwy LAPACK::LAPACK ${CMAKE_DL_LIBS})
