option(EAGL_WITH_FORMATS "Read workbooks, archives, HDF5, SPSS, Stata and SAS files"
  ${EAGL_BUILD_PROGRAM})

find_package(Iconv REQUIRED)

eagl_folder(io *.cpp formats/*.cpp)
eagl_embed(io formats/read_parquet.py)
target_link_libraries(eagl_io
  PUBLIC eagl_core eagl_host eagl_records fmt::fmt
  PRIVATE fast_float::headers ZLIB::ZLIB Iconv::Iconv)

if(NOT EAGL_WITH_FORMATS)
  return()
endif()

# A build without one of these refuses its formats, and names it.
eagl_find(LibArchive OPTIONAL)
find_package(EXPAT QUIET)
find_path(READSTAT_INCLUDE_DIR readstat.h)
find_library(READSTAT_LIBRARY readstat)
if(READSTAT_INCLUDE_DIR AND READSTAT_LIBRARY)
  add_library(ReadStat::ReadStat UNKNOWN IMPORTED)
  set_target_properties(ReadStat::ReadStat PROPERTIES
    IMPORTED_LOCATION ${READSTAT_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${READSTAT_INCLUDE_DIR})
endif()

foreach(library LibArchive EXPAT HDF5 ReadStat)
  if(TARGET ${library}::${library})
    string(TOUPPER ${library} macro)
    target_link_libraries(eagl_io PRIVATE ${library}::${library})
    target_compile_definitions(eagl_io PRIVATE EAGL_HAS_${macro})
  else()
    message(STATUS "${library} was not found, so eagl will not read its formats (docs/formats.md)")
  endif()
endforeach()
