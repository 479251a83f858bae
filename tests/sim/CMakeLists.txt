file(GLOB sources CONFIGURE_DEPENDS simulator/*.cc)
add_library(steinerfs_simulator STATIC ${sources})
target_link_libraries(steinerfs_simulator PUBLIC steinerfs_files)

add_executable(simulate command/simulate.cc)
target_link_libraries(simulate PRIVATE steinerfs_simulator)

steinerfs_test(sim_test steinerfs_simulator)
