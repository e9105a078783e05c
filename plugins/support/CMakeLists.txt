# What several plugins share.
add_library(tactus_support STATIC src/child_process.cpp src/simulator.cpp src/socket.cpp)
target_include_directories(tactus_support PUBLIC include)
target_link_libraries(tactus_support PUBLIC tactus::interfaces PRIVATE Boost::headers)
set_target_properties(tactus_support PROPERTIES CXX_VISIBILITY_PRESET hidden)

# Apart, so that only the frontends that speak JSON compile it.
add_library(tactus_support_json STATIC src/json.cpp)
target_include_directories(tactus_support_json PUBLIC include)
target_link_libraries(tactus_support_json PUBLIC tactus::interfaces nlohmann_json::nlohmann_json)
set_target_properties(tactus_support_json PROPERTIES CXX_VISIBILITY_PRESET hidden)
