# What `cmake --install` copies, and the Debian package that `cpack` makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/eagl)
write_basic_package_version_file(eaglConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS eagl_core eagl_cpp EXPORT eaglTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT eaglTargets NAMESPACE eagl:: DESTINATION ${package_dir})
configure_file(cmake/eaglConfig.cmake.in eaglConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/eaglConfig.cmake ${PROJECT_BINARY_DIR}/eaglConfigVersion.cmake
  DESTINATION ${package_dir})
if(EAGL_FETCH)
  install(DIRECTORY ${eagl_prefix}/ DESTINATION ${CMAKE_INSTALL_LIBDIR}/eagl OPTIONAL
    REGEX "/dependencies/(sources|build)$" EXCLUDE)
endif()
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

if(NOT EAGL_BUILD_PROGRAM)
  return()
endif()

# A cluster's modules keep their libraries outside the loader's path.
set_target_properties(eagl PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS eagl)
install(PROGRAMS scripts/export-data DESTINATION ${CMAKE_INSTALL_DATADIR}/eagl/scripts)
install(FILES analysis/eagl_results.py analysis/eagl_results.R
  DESTINATION ${CMAKE_INSTALL_DATADIR}/eagl)
install(DIRECTORY jobs/studies examples/studies slurm/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/eagl)

if(TARGET eagl_manual)
  set(manual ${PROJECT_BINARY_DIR}/manual)
  install(FILES ${manual}/eagl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${manual}/eagl.bash RENAME eagl
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${manual}/_eagl DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
  set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian.cmake)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The eagl contributors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "librsvg2-2, fonts-liberation")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libtbb-dev, libhwy-dev, libopenblas-dev, slurm-client")
if(EAGL_WITH_MPI)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()
include(CPack)
