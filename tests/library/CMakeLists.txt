# A sanitized archive links only into a program built the same way.
if(STEINERFS_SANITIZE)
  set(sanitizer_flag -fsanitize=${STEINERFS_SANITIZE})
endif()
add_test(NAME library_test
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/library_test.sh ${PROJECT_BINARY_DIR}
                 ${CMAKE_INSTALL_LIBDIR} ${CMAKE_CXX_COMPILER}
                 "${sanitizer_flag}")
