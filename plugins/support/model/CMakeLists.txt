# The readers of a robot's model, which any device may use.
add_library(tactus_robot_info STATIC robot_info.cpp yaml_tree.cpp yaml_value.cpp)
target_link_libraries(tactus_robot_info PUBLIC tactus_support PRIVATE yaml-cpp::yaml-cpp)
tactus_cold(tactus_robot_info)
set_target_properties(tactus_robot_info PROPERTIES CXX_VISIBILITY_PRESET hidden)

# The URDF reader. The libraries are found by name, since their CMake files differ by version.
find_path(URDFDOM_HEADERS urdf_parser/urdf_parser.h PATH_SUFFIXES urdfdom REQUIRED)
find_path(URDFDOM_MODEL_HEADERS urdf_model/model.h PATH_SUFFIXES urdfdom_headers REQUIRED)
foreach(name urdfdom_model console_bridge tinyxml2)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  file(REAL_PATH "${${name}_LIBRARY}" library)  # which is there without the -dev package
  list(APPEND urdf_libraries "${library}")
endforeach()

add_library(tactus_urdf STATIC link_chains.cpp mesh_finder.cpp model_options.cpp urdf.cpp
                               urdf_document.cpp)
add_library(tactus::urdf ALIAS tactus_urdf)
target_include_directories(tactus_urdf PUBLIC ../include)
target_include_directories(tactus_urdf SYSTEM PRIVATE ${URDFDOM_HEADERS} ${URDFDOM_MODEL_HEADERS})
target_link_libraries(tactus_urdf PUBLIC tactus::interfaces PRIVATE ${urdf_libraries})
tactus_cold(tactus_urdf)
set_target_properties(tactus_urdf PROPERTIES CXX_VISIBILITY_PRESET hidden
                      ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/tactus")

# It is part of the SDK. It is static, so a plugin keeps the Description that it was compiled with.
install(TARGETS tactus_urdf ARCHIVE DESTINATION lib/tactus)
foreach(header model_file model_options urdf)
  install(FILES ../include/tactus/support/${header}.hpp DESTINATION include/tactus/support)
endforeach()
set(urdf_package "${PROJECT_SOURCE_DIR}/cmake/tactus-urdf.cmake.in")
set(urdf_headers "${PROJECT_SOURCE_DIR}/plugins/support/include")
configure_file("${urdf_package}" "${PROJECT_BINARY_DIR}/lib/cmake/tactus/tactus-urdf.cmake" @ONLY)
set(urdf_headers "")  # once installed, they are among those of tactus::interfaces
configure_file("${urdf_package}" tactus-urdf.cmake @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/tactus-urdf.cmake" DESTINATION lib/cmake/tactus)
