# The control channel's parser stands alone, which spares an instrumented build of all the tools.
file(GLOB sources CONFIGURE_DEPENDS targets/*.cc)
add_library(steinerfs_fuzz_targets STATIC ${sources}
            ${PROJECT_SOURCE_DIR}/tools/control/protocol.cc)
target_link_libraries(steinerfs_fuzz_targets PUBLIC steinerfs_files steinerfs_test_support)

steinerfs_test(fuzz_test steinerfs_fuzz_targets)

if(STEINERFS_SANITIZE MATCHES fuzzer-no-link)
  add_executable(fuzzer libfuzzer/fuzzer.cc)
  target_link_libraries(fuzzer PRIVATE steinerfs_fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
