# Each group is compiled as one file. That more than halves the time, and lets the compiler inline
# across the whole cycle.
function(set_group name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
  set(${name} ${sources} PARENT_SCOPE)
endfunction()

# A file belongs to the last group that names it.
set_group(loop control/*.cpp motion/*.cpp)
# Apart, because Eigen and Ruckig are slow to compile and the rest of the loop changes more often.
set_group(libraries motion/kinematics.cpp motion/point_to_point.cpp)
set_group(isolation isolation/*.cpp)
set_group(beside_loop commands/*.cpp delivery/*.cpp services/*.cpp isolation/*_end.cpp)
set_group(cold config/*.cpp fields/*.cpp loader/*.cpp process/*.cpp text/*.cpp
               delivery/event_log.cpp delivery/explain.cpp services/controller_host.cpp)
list(REMOVE_ITEM isolation ${beside_loop})
list(REMOVE_ITEM beside_loop ${cold})

add_library(tactus_core_cold OBJECT ${cold} ${isolation})
add_library(tactus_core STATIC ${loop} ${beside_loop} $<TARGET_OBJECTS:tactus_core_cold>)
tactus_cold(tactus_core_cold)
tactus_hot(tactus_core)

foreach(target tactus_core tactus_core_cold)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_MODE GROUP)
  # Only what links this library can include "core/...".
  target_include_directories(${target} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${target}
    PUBLIC tactus::interfaces tactus_rt spdlog::spdlog
    PRIVATE tactus_ruckig Boost::filesystem Eigen3::Eigen tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})
  target_compile_definitions(${target}
    PUBLIC TACTUS_VERSION="${PROJECT_VERSION}"
    PRIVATE BOOST_DLL_USE_STD_FS TACTUS_PLUGIN_DIRECTORY="${TACTUS_PLUGIN_DIRECTORY}")
endforeach()

add_subdirectory(programs)
