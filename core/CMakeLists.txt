# Each group is compiled as one file. That more than halves the time, and lets the compiler inline
# across the whole cycle.
add_library(tactus_core STATIC)
set_target_properties(tactus_core PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_MODE GROUP)
function(add_group name)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  target_sources(tactus_core PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
endfunction()

add_group(loop control motion)
add_group(beside_loop commands delivery process services)
add_group(setup config fields loader text)
# Apart, because Eigen and Ruckig are slow to compile and the rest of the loop changes more often.
set_source_files_properties(motion/kinematics.cpp motion/point_to_point.cpp PROPERTIES UNITY_GROUP libraries)

# Only what links this library can include "core/...".
target_include_directories(tactus_core PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(tactus_core
  PUBLIC tactus::interfaces tactus_rt spdlog::spdlog
  PRIVATE tactus_ruckig Boost::filesystem Eigen3::Eigen tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})
target_compile_definitions(tactus_core
  PUBLIC TACTUS_VERSION="${PROJECT_VERSION}"
  PRIVATE BOOST_DLL_USE_STD_FS TACTUS_PLUGIN_DIRECTORY="${TACTUS_PLUGIN_DIRECTORY}")
# Lets sqrt and friends be single instructions; results are unchanged.
target_compile_options(tactus_core PRIVATE -fno-math-errno -fno-semantic-interposition)

add_subdirectory(programs)
