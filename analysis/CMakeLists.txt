find_package(Boost REQUIRED)
find_package(ZLIB REQUIRED)

eagl_folder(analysis)
eagl_embed(analysis page/report.html page/report.css page/network.html page/network.js)
target_include_directories(eagl_analysis SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})
target_link_libraries(eagl_analysis
  PUBLIC eagl_core eagl_io eagl_records fmt::fmt
  PRIVATE ZLIB::ZLIB ${CMAKE_DL_LIBS})
