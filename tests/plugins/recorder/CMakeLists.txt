if(TARGET recorder)
  tactus_add_test(recorder_test SOURCES file_series_test.cpp transcriber_test.cpp
                  LIBRARIES recorder_parts)
endif()
