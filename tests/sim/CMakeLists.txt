file(GLOB sources CONFIGURE_DEPENDS simulator/*.cc)
add_library(steinerfs_simulator STATIC ${sources})
target_link_libraries(steinerfs_simulator PUBLIC steinerfs_files)

add_executable(simulate command/simulate.cc)
target_link_libraries(simulate PRIVATE steinerfs_simulator)

steinerfs_test(sim_test steinerfs_simulator)

option(STEINERFS_MUTANTS "Build simulators over deliberately broken copies of the product" OFF)

# The simulator with one source file patched. The copy's object is linked first, so the library's
# is never used; in a unity build the two would clash.
function(steinerfs_mutant name source before after)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${source})
  file(READ ${PROJECT_SOURCE_DIR}/${source} text)
  string(REPLACE "${before}" "${after}" patched "${text}")
  if(patched STREQUAL text)
    message(FATAL_ERROR "${source} no longer has the text that mutant ${name} replaces")
  endif()
  file(CONFIGURE OUTPUT ${name}.cc CONTENT "@patched@" @ONLY)
  add_executable(mutant_${name} command/simulate.cc ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc)
  target_link_libraries(mutant_${name} PRIVATE steinerfs_simulator)
  add_dependencies(mutants mutant_${name})
endfunction()

if(STEINERFS_MUTANTS)
  add_custom_target(mutants)
  steinerfs_mutant(no_sync fs/io/transfers.cc "blob.sync();" "")
  steinerfs_mutant(no_name_sync fs/io/transfers.cc "port.node().sync_name(write.name);" "")
  steinerfs_mutant(no_checksum fs/pool/stripes/gather.cc "= head.verifies(" "= true || head.verifies(")
  steinerfs_mutant(early_reuse fs/pool/log/committer.cc "parts_.table.begin_commit();"
                   "parts_.table.begin_commit(); delete_shards(parts_, table.doomed);")
  steinerfs_mutant(fixed_salt fs/crypt/cipher.cc "fill_random(salt);" "")
endif()
