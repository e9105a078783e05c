# find_package(tactus) defines:
#   tactus_add_device(NAME source...), tactus_add_controller and tactus_add_frontend, which build NAME.so
#   tactus::interfaces, the headers
#   tactus::urdf, the URDF reader of <tactus/support/urdf.hpp>
#   tactus::tactus, the program, for use in tests
include(CMakeFindDependencyMacro)
find_dependency(Threads)

# The real path, since CMake may have come here through a link such as /lib.
get_filename_component(tactus_package_folder "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
include("${tactus_package_folder}/tactus-targets.cmake")
include("${tactus_package_folder}/tactus_add_device.cmake")
include("${tactus_package_folder}/tactus-urdf.cmake")

if(NOT TARGET tactus::tactus)
  get_filename_component(tactus_program "${tactus_package_folder}/../../../bin/tactus" ABSOLUTE)
  add_executable(tactus::tactus IMPORTED)
  set_target_properties(tactus::tactus PROPERTIES IMPORTED_LOCATION "${tactus_program}")
endif()
