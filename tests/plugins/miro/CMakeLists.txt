if(TARGET miro_ros)
  tactus_add_test(miro_test SOURCES body_move_test.cpp description_test.cpp neck_test.cpp
                  odometer_test.cpp options_test.cpp protocol_test.cpp stop_witness_test.cpp
                  LIBRARIES miro_ros Eigen3::Eigen)
endif()
