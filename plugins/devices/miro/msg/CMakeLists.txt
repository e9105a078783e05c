# The target miro_messages: headers for our messages and for the stock ones that they contain.
set(headers_folder "${CMAKE_CURRENT_BINARY_DIR}/include")
set(search_path "-Imiro_msgs:${CMAKE_CURRENT_SOURCE_DIR}")
foreach(package IN LISTS stock_message_packages)
  list(APPEND search_path "-I${package}:${TACTUS_${package}_FOLDER}")
endforeach()

function(generate_messages package folder)
  foreach(name IN LISTS ARGN)
    set(header "${headers_folder}/${package}/${name}.h")
    add_custom_command(OUTPUT "${header}" DEPENDS "${folder}/${name}.msg" VERBATIM
      COMMAND "${TACTUS_ROS_PYTHON}" "${TACTUS_GENCPP}" "${folder}/${name}.msg" -p ${package}
              -o "${headers_folder}/${package}" -e "${TACTUS_GENCPP_TEMPLATES}" ${search_path})
    list(APPEND headers "${header}")
  endforeach()
  set(headers "${headers}" PARENT_SCOPE)
endfunction()

set(headers "")
generate_messages(miro_msgs "${CMAKE_CURRENT_SOURCE_DIR}"
                  core_config platform_control platform_sensors platform_state)
# roscpp comes with headers for these, but Debian 12's are not valid C++20.
generate_messages(std_msgs "${TACTUS_std_msgs_FOLDER}"
                  ByteMultiArray Header MultiArrayDimension MultiArrayLayout)
generate_messages(geometry_msgs "${TACTUS_geometry_msgs_FOLDER}" Point Pose Pose2D
                  PoseWithCovariance Quaternion Twist TwistWithCovariance Vector3)
generate_messages(sensor_msgs "${TACTUS_sensor_msgs_FOLDER}" Imu JointState Range Temperature)
generate_messages(nav_msgs "${TACTUS_nav_msgs_FOLDER}" Odometry)
add_custom_target(miro_message_headers DEPENDS ${headers})
add_dependencies(generated miro_message_headers)

add_library(miro_messages INTERFACE)
add_dependencies(miro_messages miro_message_headers)
target_include_directories(miro_messages SYSTEM INTERFACE
                           "${headers_folder}" "${TACTUS_ROSCPP_HEADERS}")
target_link_libraries(miro_messages INTERFACE ${ros_libraries} Boost::headers)
