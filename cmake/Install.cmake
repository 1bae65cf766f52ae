include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(SDPINN_PROGRAMS sdpinn-simulate sdpinn-observe sdpinn-recover sdpinn-baseline-spline sdpinn-baseline-svt
  sdpinn-baseline-local sdpinn-pipeline sdpinn-benchmark sdpinn-inspect)
add_custom_target(sdpinn_programs)
add_dependencies(sdpinn_programs ${SDPINN_PROGRAMS})

# The way to the plug-in.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_PREFIX}/bin ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(${SDPINN_PROGRAMS} PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib} INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(sdpinn PROPERTIES INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
if(SDPINN_TORCH)
  add_dependencies(sdpinn_programs sdpinn_torch)
  add_dependencies(sdpinn sdpinn_torch)
  # A LibTorch outside the system's folders has to be found after installation too.
  set_target_properties(sdpinn_torch PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS sdpinn_torch DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
install(TARGETS ${SDPINN_PROGRAMS} DESTINATION bin)
install(PROGRAMS scripts/sdpinn-demo DESTINATION bin)

install(TARGETS sdpinn EXPORT sdpinn INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
foreach(part IN LISTS SDPINN_LIBRARY_PARTS)
  install(DIRECTORY ${part}/include/ TYPE INCLUDE)
endforeach()
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sdpinn)
install(EXPORT sdpinn NAMESPACE sdpinn:: FILE sdpinn-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/sdpinn-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/sdpinn-config.cmake ${PROJECT_BINARY_DIR}/sdpinn-config-version.cmake
  DESTINATION ${package_folder})

# These keep their places in the tree, because they name one another by relative paths.
set(SDPINN_SHARED_FOLDERS common/equations simulate/scenes recover/configs pipelines/studies)
foreach(folder ${SDPINN_SHARED_FOLDERS} examples)
  install(DIRECTORY ${folder}/ DESTINATION share/sdpinn/${folder} USE_SOURCE_PERMISSIONS
    PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)
endforeach()
install(DIRECTORY docs results DESTINATION share/doc/sdpinn OPTIONAL)
install(FILES README.md DESTINATION share/doc/sdpinn OPTIONAL)
install(FILES LICENSE DESTINATION share/doc/sdpinn RENAME copyright)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The sdpinn authors")
  set(CPACK_PACKAGE_DESCRIPTION
    "Simulates wavefields, and recovers wave speed and attenuation from noisy, incomplete recordings.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  # What no linker sees: the BLAS that shares OpenMP's threads, and a font for the figures.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-openmp, fonts-dejavu-core")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin")
  include(CPack)
endif()
