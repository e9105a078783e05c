if(TARGET miro_ros)
  tactus_add_test(miro_test SOURCES description_test.cpp motion_test.cpp neck_test.cpp
                  options_test.cpp protocol_test.cpp stop_witness_test.cpp
                  LIBRARIES miro_ros Eigen3::Eigen)
endif()
