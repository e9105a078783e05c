find_package(GTest CONFIG QUIET)
if(NOT GTest_FOUND)
  message(WARNING "GoogleTest was not found, so the tests are left out: install libgmock-dev.")
  return()
endif()

tactus_add_subdirectories("*")
tactus_add_subdirectories("plugins/*")
