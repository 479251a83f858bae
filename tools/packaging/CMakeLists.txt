# The program tells by its name which helper it is.
file(RELATIVE_PATH program ${CMAKE_INSTALL_FULL_SBINDIR} ${CMAKE_INSTALL_FULL_BINDIR}/steinerfs)
foreach(helper mount.steinerfs mkfs.steinerfs fsck.steinerfs)
  file(CREATE_LINK ${program} ${CMAKE_CURRENT_BINARY_DIR}/${helper} SYMBOLIC)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${helper} DESTINATION ${CMAKE_INSTALL_SBINDIR})
endforeach()

install(FILES completion.bash RENAME steinerfs
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES steinerfs-scrub@.service steinerfs-scrub@.timer DESTINATION lib/systemd/system)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The SteinerFS developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fuse3)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "SteinerFS spreads files over directories on several disks and survives the
loss of some. It rebuilds a lost disk by reading a fraction of the others.")
include(CPack)
