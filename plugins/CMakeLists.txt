# Each target is compiled as one file, so the private names of its sources must not clash.
set(CMAKE_UNITY_BUILD ${TACTUS_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# GCC takes the sources of a unity file for headers, in which a private type would be a fault.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

add_subdirectory(support)
tactus_add_subdirectories("devices/*")
tactus_add_subdirectories("controllers/*")
tactus_add_subdirectories("frontends/*")

# Plugins know the engine through interfaces/ alone.
function(forbid_core folder)
  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    if(tactus_core IN_LIST libraries)
      message(FATAL_ERROR "${target} links tactus_core, which no plugin may")
    endif()
  endforeach()
  get_directory_property(children DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    forbid_core("${child}")
  endforeach()
endfunction()
forbid_core("${CMAKE_CURRENT_SOURCE_DIR}")
