steinerfs_test(tools_test steinerfs_tools)
target_compile_definitions(tools_test PRIVATE MANUAL_FOLDER="${PROJECT_SOURCE_DIR}/tools/man")
