# Debian's pytest belongs to the system's interpreter, which need not be the first on the PATH.
set(STEINERFS_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python 3 that has pytest")

file(GLOB topics CONFIGURE_DEPENDS test_*.py)
foreach(topic ${topics})
  cmake_path(GET topic STEM name)
  string(REPLACE test_ mounted_ name ${name})
  add_test(NAME ${name} COMMAND ${STEINERFS_PYTHON} -B -m pytest ${topic})
  set_tests_properties(${name} PROPERTIES LABELS mounted TIMEOUT 1800
                       ENVIRONMENT STEINERFS=$<TARGET_FILE:steinerfs>)
endforeach()
