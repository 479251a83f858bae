find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
add_library(steinerfs_tools STATIC ${sources})
target_link_libraries(steinerfs_tools PUBLIC steinerfs_fuse
                      PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(cli/command_line.cc PROPERTIES
                            COMPILE_DEFINITIONS STEINERFS_VERSION="${PROJECT_VERSION}")

add_executable(steinerfs main.cc)
target_link_libraries(steinerfs PRIVATE steinerfs_tools)
set_target_properties(steinerfs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS steinerfs)

add_subdirectory(man)
add_subdirectory(packaging)
