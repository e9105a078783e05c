find_package(ZLIB QUIET)
find_path(ZSTD_INCLUDE_DIR zstd.h)
find_library(ZSTD_LIBRARY zstd)
if(NOT ZLIB_FOUND OR NOT ZSTD_INCLUDE_DIR OR NOT ZSTD_LIBRARY)
  message(WARNING "The frontend recorder is left out: install libzstd-dev and zlib1g-dev.")
  return()
endif()

add_library(recorder_parts STATIC file_series.cpp format.cpp mcap.cpp transcriber.cpp)
target_include_directories(recorder_parts PUBLIC .)
target_include_directories(recorder_parts SYSTEM PRIVATE "${ZSTD_INCLUDE_DIR}")
target_link_libraries(recorder_parts PUBLIC tactus_support nlohmann_json::nlohmann_json
                                     PRIVATE tactus_support_json ZLIB::ZLIB "${ZSTD_LIBRARY}")
set_target_properties(recorder_parts PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_frontend(recorder frontend.cpp spooler.cpp)
target_link_libraries(recorder PRIVATE recorder_parts)
tactus_ship_plugin(recorder)
