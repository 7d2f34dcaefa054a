# The installed package, and the Debian package made from it.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/bgcrodr)
add_custom_target(bgcrodr-installed)  # Builds all that is installed.
function(bgcrodr_install target)
  install(TARGETS ${target} ${ARGN})
  add_dependencies(bgcrodr-installed ${target})
endfunction()
bgcrodr_install(bgcrodr EXPORT bgcrodrTargets)
bgcrodr_install(bgcrodr-serial EXPORT bgcrodrTargets)
if(BGCRODR_BUILD_REGISTER)
  bgcrodr_install(bgcrodr-register EXPORT bgcrodrTargets)
endif()
install(EXPORT bgcrodrTargets NAMESPACE bgcrodr:: DESTINATION ${package_dir})
install(DIRECTORY src/bgcrodr TYPE INCLUDE FILES_MATCHING PATTERN "*.hpp")
install(FILES ${PROJECT_BINARY_DIR}/include/bgcrodr/Config.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bgcrodr)

configure_file(cmake/bgcrodrConfig.cmake.in package/bgcrodrConfig.cmake @ONLY)
write_basic_package_version_file(package/bgcrodrConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/package/bgcrodrConfig.cmake
              ${PROJECT_BINARY_DIR}/package/bgcrodrConfigVersion.cmake
        DESTINATION ${package_dir})
install(FILES CHANGELOG.md LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY xml-params DESTINATION ${CMAKE_INSTALL_DATADIR}/bgcrodr)

if(BGCRODR_BUILD_TOOLS)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(bgcrodr-cli bgcrodr-perf PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}"
                                                            INSTALL_RPATH_USE_LINK_PATH ON)
  bgcrodr_install(bgcrodr-cli)
  bgcrodr_install(bgcrodr-perf)
  install(PROGRAMS perf/plot.py TYPE BIN RENAME bgcrodr-plot)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The bgcrodr developers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "trilinos-all-dev, liblapacke-dev, libopenblas-dev, libopenmpi-dev, zlib1g, libarchive13, libpugixml1v5, libpfm4")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-matplotlib)
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
