# The target tactus_cli11: CLI11, compiled once for all programs where its version allows that.
find_package(CLI11 CONFIG REQUIRED)
get_target_property(cli11_headers CLI11::CLI11 INTERFACE_INCLUDE_DIRECTORIES)
list(GET cli11_headers 0 cli11_headers)
file(GLOB cli11_definitions "${cli11_headers}/CLI/impl/*_inl.hpp")
if(NOT cli11_definitions)  # before 2.3
  add_library(tactus_cli11 INTERFACE)
  target_link_libraries(tactus_cli11 INTERFACE CLI11::CLI11)
  return()
endif()

set(cli11_source "#include <CLI/CLI.hpp>\n")
foreach(path IN LISTS cli11_definitions)
  get_filename_component(name "${path}" NAME)
  string(APPEND cli11_source "#include <CLI/impl/${name}>\n")
endforeach()
file(CONFIGURE OUTPUT cli11.cpp CONTENT "${cli11_source}")

add_library(tactus_cli11 STATIC "${PROJECT_BINARY_DIR}/cli11.cpp")
target_link_libraries(tactus_cli11 PUBLIC CLI11::CLI11)
target_compile_definitions(tactus_cli11 PUBLIC CLI11_COMPILE)
target_compile_options(tactus_cli11 PRIVATE -O0 -w)
