# What several plugins share.
add_library(tactus_support STATIC src/child_process.cpp src/imperfections.cpp src/simulator.cpp
                                  src/truth_file.cpp)
target_include_directories(tactus_support PUBLIC include)
target_link_libraries(tactus_support PUBLIC tactus::interfaces)
set_target_properties(tactus_support PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_cold(tactus_support)

# Compiled as part of the target that links it, so that the two instantiate nlohmann::json once.
# Link it PRIVATE.
add_library(tactus_support_json INTERFACE)
target_sources(tactus_support_json INTERFACE src/json.cpp)
target_link_libraries(tactus_support_json INTERFACE tactus_support nlohmann_json::nlohmann_json)

add_subdirectory(model)
