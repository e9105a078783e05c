# Defines tactus_ruckig: the system's Ruckig if there is one, and otherwise its PyPI package, which
# holds the headers and a static library. Ruckig's own target is never linked, because it turns on a
# client that plans over the network.
set(ruckig_pinned_version 0.19.4)

find_package(ruckig 0.9 CONFIG QUIET)
if(TARGET ruckig::ruckig)
  get_target_property(ruckig_headers ruckig::ruckig INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(ruckig_library ruckig::ruckig LOCATION)
else()
  if(DEFINED ENV{TACTUS_CACHE})
    set(ruckig_folder "$ENV{TACTUS_CACHE}/ruckig-${ruckig_pinned_version}")
  else()
    set(ruckig_folder "${PROJECT_BINARY_DIR}/ruckig-${ruckig_pinned_version}")
  endif()
  file(LOCK "${ruckig_folder}.lock" GUARD FILE)  # clones share the cache
  if(NOT EXISTS "${ruckig_folder}")
    message(STATUS "Installing Ruckig ${ruckig_pinned_version} from PyPI into ${ruckig_folder}")
    find_program(TACTUS_PIP_PYTHON python3 HINTS /usr/bin)
    file(REMOVE_RECURSE "${ruckig_folder}.partial")
    execute_process(
      COMMAND "${TACTUS_PIP_PYTHON}" -m pip install --quiet --disable-pip-version-check --no-deps
              --target "${ruckig_folder}.partial" "ruckig==${ruckig_pinned_version}"
      RESULT_VARIABLE ruckig_status OUTPUT_VARIABLE ruckig_output ERROR_VARIABLE ruckig_output)
    if(NOT ruckig_status EQUAL 0)
      message(FATAL_ERROR
        "Tactus needs Ruckig, and pip could not install it (${ruckig_status}). Install python3-pip "
        "and try again with a network, or install Ruckig where CMake finds it.\n${ruckig_output}")
    endif()
    file(RENAME "${ruckig_folder}.partial" "${ruckig_folder}")
  endif()
  set(ruckig_headers "${ruckig_folder}/include")
  file(GLOB ruckig_library "${ruckig_folder}/lib*/libruckig.a")
  if(NOT ruckig_library)
    message(FATAL_ERROR "${ruckig_folder} holds no libruckig.a: install Ruckig where CMake finds it.")
  endif()
  # Its code becomes part of our programs, so its licence goes with them.
  install(FILES "${ruckig_folder}/ruckig-${ruckig_pinned_version}.dist-info/licenses/LICENSE"
          DESTINATION share/tactus/notices RENAME ruckig)
endif()

add_library(tactus_ruckig INTERFACE)
target_include_directories(tactus_ruckig SYSTEM INTERFACE ${ruckig_headers})
target_link_libraries(tactus_ruckig INTERFACE "${ruckig_library}")
