# How hard a target is optimised, which decides how long the first build takes.
#
#   tactus_hot(TARGET...)   for code on the loop thread, or that runs for every cycle
#   tactus_cold(TARGET...)  for all else: set-up, messages, the command line and simulators
#
# With GCC, each kind shares one precompiled header, which is valid only for the options that made
# it. So such a target must be C++20, and must not add -O or -f options of its own. GCC does not
# notice every difference, and may crash on one.

set(tactus_hot_options -fno-math-errno -fno-semantic-interposition)  # sqrt becomes one instruction
set(tactus_cold_options $<$<NOT:$<CONFIG:Debug>>:-Og>)  # it compiles as quickly as -O0

# None of our own headers, so that editing one does not remake these and checkouts share them in ccache.
set(standard_headers algorithm array atomic chrono cmath deque filesystem functional future iostream
                     map memory mutex optional span sstream string thread variant vector)
list(TRANSFORM standard_headers REPLACE ".+" "<\\0>")
file(CONFIGURE OUTPUT empty.cpp CONTENT "")

function(tactus_compile_as kind)
  foreach(target IN LISTS ARGN)
    # A program would otherwise have -fPIE, and a library -fPIC.
    target_compile_options(${target} PRIVATE ${tactus_${kind}_options} -fPIC)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      target_precompile_headers(${target} REUSE_FROM tactus_${kind}_headers)
    endif()
  endforeach()
endfunction()

foreach(kind hot cold)
  add_library(tactus_${kind}_headers OBJECT EXCLUDE_FROM_ALL "${PROJECT_BINARY_DIR}/empty.cpp")
  target_compile_options(tactus_${kind}_headers PRIVATE ${tactus_${kind}_options})
  target_precompile_headers(tactus_${kind}_headers PRIVATE ${standard_headers})
endforeach()

function(tactus_hot)
  tactus_compile_as(hot ${ARGN})
endfunction()

function(tactus_cold)
  tactus_compile_as(cold ${ARGN})
endfunction()
