# A sanitized archive links only into a program built the same way.
add_test(NAME library_test
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/library_test.sh ${PROJECT_BINARY_DIR}
                 ${CMAKE_INSTALL_LIBDIR} ${CMAKE_CXX_COMPILER}
                 "$<$<BOOL:${STEINERFS_SANITIZE}>:-fsanitize=${STEINERFS_SANITIZE}>")
