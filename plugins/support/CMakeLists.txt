# What several plugins share.
add_library(tactus_support STATIC src/child_process.cpp src/simulator.cpp src/socket.cpp)
target_include_directories(tactus_support PUBLIC include)
target_link_libraries(tactus_support PUBLIC tactus::interfaces PRIVATE Boost::headers)
set_target_properties(tactus_support PROPERTIES CXX_VISIBILITY_PRESET hidden)
