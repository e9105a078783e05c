# How this project's own plugins, simulators, tests and benchmarks are declared.

add_custom_target(product)    # what users run
add_custom_target(generated)  # generated headers, which clang-tidy needs
add_custom_target(tests)
add_custom_target(benchmarks)

tactus_warnings_for()  # no config needs what the tests and benchmarks lack

# Makes a plugin's target part of the product.
function(tactus_ship_plugin name)
  target_link_libraries(${name} PRIVATE tactus_support)
  set_target_properties(${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${TACTUS_PLUGIN_DIRECTORY}")
  if(NOT TACTUS_SANITIZE)  # a sanitizer's symbols come from the program
    target_link_options(${name} PRIVATE LINKER:--no-undefined)
  endif()
  add_dependencies(product ${name})
  install(TARGETS ${name} LIBRARY DESTINATION ${TACTUS_PLUGIN_DIRECTORY})
endfunction()

# Builds the program, and target, tactus-sim-PLUGIN.
function(tactus_add_simulator plugin)
  add_executable(tactus-sim-${plugin} ${ARGN})
  target_link_libraries(tactus-sim-${plugin} PRIVATE tactus_support tactus_cli11)
  tactus_cold(tactus-sim-${plugin})
  add_dependencies(product tactus-sim-${plugin})
  install(TARGETS tactus-sim-${plugin} RUNTIME DESTINATION bin)
endfunction()

# Adds the code that Robot Raconteur generates for a service definition to a target, as one more
# source that can share its translation unit.
function(tactus_add_service_definition target robdef)
  robotraconteur_generate_thunk(source headers "${CMAKE_CURRENT_SOURCE_DIR}/${robdef}")
  add_custom_target(${target}_thunk DEPENDS ${source} ${headers})
  add_dependencies(generated ${target}_thunk)
  add_dependencies(${target} ${target}_thunk)
  # The generated code raises warnings, unless it is included from a system folder.
  get_filename_component(name "${source}" NAME)
  file(CONFIGURE OUTPUT thunk.cpp CONTENT "#include <${name}>\n")
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/thunk.cpp")
  target_include_directories(${target} SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
endfunction()

# tactus_add_test(NAME SOURCES file... [LIBRARIES target...] [SHARDS count]) builds tests/NAME with
# GoogleTest. It runs in its source folder, beside its data, as that many processes.
function(tactus_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" SHARDS "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  if(NOT arg_SHARDS)
    set(arg_SHARDS 1)
  endif()
  math(EXPR last "${arg_SHARDS} - 1")
  foreach(shard RANGE ${last})
    add_test(NAME ${name}.${shard} COMMAND ${name} --gtest_brief=1
             WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
    set_tests_properties(${name}.${shard} PROPERTIES TIMEOUT 600
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${arg_SHARDS};GTEST_SHARD_INDEX=${shard}")
  endforeach()
  add_dependencies(tests ${name})
endfunction()

# tactus_add_fuzzer(NAME SOURCES file... [INSTRUMENT library] [LIBRARIES target...]) builds
# tests/NAME with libFuzzer in the asan preset, and runs it briefly from the folder seeds/. Only the
# sources and the library under INSTRUMENT, which is compiled again, guide the fuzzer.
function(tactus_add_fuzzer name)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" INSTRUMENT "SOURCES;LIBRARIES")
  add_executable(${name} EXCLUDE_FROM_ALL ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_INSTRUMENT} ${arg_LIBRARIES})
  if(arg_INSTRUMENT)
    get_target_property(folder ${arg_INSTRUMENT} SOURCE_DIR)
    get_target_property(sources ${arg_INSTRUMENT} SOURCES)
    list(TRANSFORM sources PREPEND "${folder}/")
    target_sources(${name} PRIVATE ${sources})
    set_target_properties(${name} PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
    set_source_files_properties(${arg_SOURCES} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  if(TACTUS_SANITIZE MATCHES address)
    # New inputs go to the first folder, which keeps them out of the checkout.
    file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/corpus")
    add_test(NAME ${name}
             COMMAND ${name} -seed=1 -max_total_time=8 corpus "${CMAKE_CURRENT_SOURCE_DIR}/seeds")
    add_dependencies(tests ${name})
  endif()
endfunction()

# Adds each folder that matches the pattern and has a CMakeLists.txt.
function(tactus_add_subdirectories pattern)
  file(GLOB lists CONFIGURE_DEPENDS "${pattern}/CMakeLists.txt")
  foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    get_filename_component(name "${folder}" NAME)
    tactus_warnings_for(${name})
    add_subdirectory("${folder}")
  endforeach()
endfunction()
