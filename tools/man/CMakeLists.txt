find_program(SCDOC scdoc)
if(NOT SCDOC)
  message(WARNING "scdoc is not installed, so the manual pages are left out")
  return()
endif()

foreach(page steinerfs.8 mount.steinerfs.8 mkfs.steinerfs.8 fsck.steinerfs.8)
  add_custom_command(OUTPUT ${page}.gz DEPENDS ${page}.scd
                     COMMAND ${SCDOC} < ${CMAKE_CURRENT_SOURCE_DIR}/${page}.scd > ${page}
                     COMMAND gzip -9nf ${page})
  list(APPEND pages ${CMAKE_CURRENT_BINARY_DIR}/${page}.gz)
endforeach()
add_custom_target(manual ALL DEPENDS ${pages})
install(FILES ${pages} DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
