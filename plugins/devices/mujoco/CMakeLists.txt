set(TACTUS_MUJOCO_FOLDER "" CACHE PATH "Where pip has put the package mujoco-core")
file(GLOB mujoco_library "${TACTUS_MUJOCO_FOLDER}/mujoco/libmujoco.so.*")
if(NOT TACTUS_MUJOCO_FOLDER OR NOT mujoco_library)
  message(WARNING "The device mujoco is left out, because MuJoCo was not found. scripts/setup "
                  "installs it from PyPI; for other ways, see docs/plugins/mujoco.md.")
  return()
endif()

add_library(mujoco_simulation STATIC library.cpp mjcf_model.cpp model.cpp ratings.cpp
                                     simulation.cpp urdf_model.cpp)
target_include_directories(mujoco_simulation INTERFACE .)
target_include_directories(mujoco_simulation SYSTEM PUBLIC "${TACTUS_MUJOCO_FOLDER}/mujoco/include")
target_link_libraries(mujoco_simulation PUBLIC tactus_support tactus::urdf "${mujoco_library}")
set_target_properties(mujoco_simulation PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_device(mujoco device.cpp)
target_link_libraries(mujoco PRIVATE mujoco_simulation)
tactus_hot(mujoco mujoco_simulation)
tactus_ship_plugin(mujoco)

# No system has this version, so it goes with the plugin, as do its licences.
set_target_properties(mujoco PROPERTIES INSTALL_RPATH "$ORIGIN/../runtime")
install(FILES "${mujoco_library}" DESTINATION lib/tactus/runtime)
file(GLOB mujoco_licences "${TACTUS_MUJOCO_FOLDER}/*.dist-info/licenses/*")
install(FILES ${mujoco_licences} DESTINATION share/tactus/notices/mujoco)
