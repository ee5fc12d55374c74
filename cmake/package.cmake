# Installs the library, its headers and its Fortran module for find_package(yarkocpp).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/yarkocpp)
set(fortran_folder ${CMAKE_INSTALL_INCLUDEDIR}/yarkocpp)

# The archive is C++, and a C or Fortran linker does not bring in its runtime unasked.
foreach(runtime IN LISTS CMAKE_CXX_IMPLICIT_LINK_LIBRARIES)
  if(runtime MATCHES "^(stdc\\+\\+|c\\+\\+|m)$")
    target_link_libraries(yarkocpp
      INTERFACE $<INSTALL_INTERFACE:$<$<NOT:$<LINK_LANGUAGE:CXX>>:${runtime}>>)
  endif()
endforeach()

configure_package_config_file(cmake/yarkocppConfig.cmake.in yarkocppConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS fortran_folder)
write_basic_package_version_file(yarkocppConfigVersion.cmake COMPATIBILITY SameMinorVersion)

install(TARGETS yarkocpp EXPORT yarkocppTargets
  ARCHIVE COMPONENT library
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY cpp/include/yarkocpp TYPE INCLUDE COMPONENT library)
install(EXPORT yarkocppTargets NAMESPACE yarkocpp:: DESTINATION ${package_folder} COMPONENT library)
install(FILES ${PROJECT_BINARY_DIR}/yarkocppConfig.cmake
              ${PROJECT_BINARY_DIR}/yarkocppConfigVersion.cmake
  DESTINATION ${package_folder} COMPONENT library)
install(FILES LICENSE TYPE DOC COMPONENT library)
