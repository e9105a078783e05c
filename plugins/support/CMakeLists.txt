# What several plugins share.
add_library(tactus_support STATIC src/child_process.cpp src/imperfections.cpp src/simulator.cpp
                                  src/socket.cpp src/truth_file.cpp)
target_include_directories(tactus_support PUBLIC include)
target_link_libraries(tactus_support PUBLIC tactus::interfaces PRIVATE Boost::headers)
set_target_properties(tactus_support PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_cold(tactus_support)
# Its own object, so that only the plugins that open sockets link Boost.Asio.
set_source_files_properties(src/socket.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Compiled as part of the target that links it, so that the two instantiate nlohmann::json once.
# Link it PRIVATE.
add_library(tactus_support_json INTERFACE)
target_sources(tactus_support_json INTERFACE src/json.cpp)
target_link_libraries(tactus_support_json INTERFACE tactus_support nlohmann_json::nlohmann_json)

add_subdirectory(model)
