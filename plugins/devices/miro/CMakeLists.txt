set(needed TACTUS_ROSCPP_HEADERS TACTUS_GENCPP TACTUS_GENCPP_TEMPLATES TACTUS_ROS_PYTHON)
find_path(TACTUS_ROSCPP_HEADERS ros/ros.h)
set(ros_libraries "")
foreach(name roscpp roscpp_serialization rosconsole rosconsole_backend_interface rostime cpp_common
        xmlrpcpp)
  find_library(TACTUS_${name}_LIBRARY ${name})
  list(APPEND needed TACTUS_${name}_LIBRARY)
  list(APPEND ros_libraries "${TACTUS_${name}_LIBRARY}")
endforeach()

# The generator and its inputs are the machine's, even in a build on the sysroot. It belongs to the
# system's Python, which need not be first on PATH.
find_program(TACTUS_ROS_PYTHON python3 HINTS /usr/bin)
find_file(TACTUS_GENCPP gen_cpp.py PATH_SUFFIXES lib/gencpp NO_CMAKE_FIND_ROOT_PATH)
find_path(TACTUS_GENCPP_TEMPLATES msg.h.template PATH_SUFFIXES share/gencpp NO_CMAKE_FIND_ROOT_PATH)
set(stock_message_packages std_msgs geometry_msgs sensor_msgs nav_msgs)
set(sample_messages Header Twist Imu Odometry)
foreach(package sample IN ZIP_LISTS stock_message_packages sample_messages)
  find_path(TACTUS_${package}_FOLDER ${sample}.msg PATH_SUFFIXES share/${package}/msg
            NO_CMAKE_FIND_ROOT_PATH)
  list(APPEND needed TACTUS_${package}_FOLDER)
endforeach()

foreach(variable IN LISTS needed)
  if(NOT ${variable})
    message(WARNING
      "The device miro is left out, because part of ROS 1 was not found (${variable}). To get it, "
      "install libroscpp-dev, python3-gencpp, python3-rosmaster, ros-std-msgs, ros-geometry-msgs, "
      "ros-sensor-msgs and ros-nav-msgs, or see docs/installing.md.")
    return()
  endif()
endforeach()

add_subdirectory(msg)

# The parts that know nothing of ROS.
add_library(miro_common STATIC body_move.cpp channel.cpp description.cpp neck.cpp odometer.cpp
                               options.cpp private_master.cpp stop_witness.cpp)
target_include_directories(miro_common PUBLIC .)
target_link_libraries(miro_common PUBLIC tactus_support)
set_target_properties(miro_common PROPERTIES CXX_VISIBILITY_PRESET hidden)

add_library(miro_ros STATIC ros/protocol.cpp ros/session.cpp)
target_link_libraries(miro_ros PUBLIC miro_common miro_messages)

add_executable(tactus-miro-node ros/node.cpp)
target_link_libraries(tactus-miro-node PRIVATE miro_ros)
if(TACTUS_SANITIZE)
  target_compile_definitions(tactus-miro-node PRIVATE TACTUS_SANITIZED)
endif()
tactus_cold(miro_common miro_ros tactus-miro-node)
install(TARGETS tactus-miro-node RUNTIME DESTINATION bin)

tactus_add_device(miro device.cpp link.cpp)
target_link_libraries(miro PRIVATE miro_common)
add_dependencies(miro tactus-miro-node)
tactus_hot(miro)
tactus_ship_plugin(miro)

tactus_add_simulator(miro sim/bridge.cpp sim/main.cpp sim/robot.cpp)
target_link_libraries(tactus-sim-miro PRIVATE miro_ros)
