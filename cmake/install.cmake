include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/isobandit)

install(DIRECTORY cpp/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS isobandit EXPORT isobandit INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT isobandit NAMESPACE isobandit:: FILE isobanditConfig.cmake DESTINATION ${package_dir})

# No release breaks a program written against an earlier one.
write_basic_package_version_file(
  isobanditConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/isobanditConfigVersion.cmake DESTINATION ${package_dir})
