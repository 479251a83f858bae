steinerfs_library(steinerfs_codec steinerfs_layout)
target_link_libraries(steinerfs_codec PRIVATE PkgConfig::ISAL)

# The installed library: both archives, and only the headers that docs/library.md describes.
set(include_dir ${CMAKE_INSTALL_INCLUDEDIR}/steinerfs)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/steinerfs)
set(codec_headers blueprint.h catalog.h code.h matrix.h plan.h repair.h survey.h)
set(layout_headers catalog.h design.h design_file.h geometry.h)
foreach(folder layout codec)
  set_target_properties(steinerfs_${folder} PROPERTIES EXPORT_NAME ${folder}
                                                       POSITION_INDEPENDENT_CODE ON)
  target_compile_features(steinerfs_${folder} INTERFACE cxx_std_20)
  list(TRANSFORM ${folder}_headers PREPEND ${PROJECT_SOURCE_DIR}/${folder}/)
  install(FILES ${${folder}_headers} DESTINATION ${include_dir}/${folder} COMPONENT library)
  install(TARGETS steinerfs_${folder} EXPORT steinerfs ARCHIVE COMPONENT library
          INCLUDES DESTINATION ${include_dir})
endforeach()
install(EXPORT steinerfs NAMESPACE steinerfs:: FILE steinerfs-targets.cmake
        DESTINATION ${package_dir} COMPONENT library)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(steinerfs-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES steinerfs-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/steinerfs-config-version.cmake
        DESTINATION ${package_dir} COMPONENT library)

# Paths in the .pc file are relative to it, since the prefix may be chosen at install time.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(steinerfs.pc.in steinerfs.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/steinerfs.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT library)
