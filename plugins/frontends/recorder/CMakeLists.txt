find_package(ZLIB QUIET)
find_path(ZSTD_INCLUDE_DIR zstd.h)
find_library(ZSTD_LIBRARY zstd)
if(NOT ZLIB_FOUND OR NOT ZSTD_INCLUDE_DIR OR NOT ZSTD_LIBRARY)
  message(WARNING "The frontend recorder is left out: install libzstd-dev and zlib1g-dev.")
  return()
endif()

add_library(recorder_files STATIC file_series.cpp mcap.cpp mcap_reader.cpp open_file.cpp repair.cpp
                                  series_names.cpp)
target_include_directories(recorder_files PUBLIC .)
target_include_directories(recorder_files SYSTEM PRIVATE "${ZSTD_INCLUDE_DIR}")
target_link_libraries(recorder_files PUBLIC tactus::interfaces PRIVATE ZLIB::ZLIB "${ZSTD_LIBRARY}")

add_library(recorder_parts STATIC foxglove.cpp format.cpp transcriber.cpp)
target_link_libraries(recorder_parts PUBLIC recorder_files tactus_support nlohmann_json::nlohmann_json
                                     PRIVATE tactus_support_json)
set_target_properties(recorder_files recorder_parts PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_frontend(recorder frontend.cpp spooler.cpp)
target_link_libraries(recorder PRIVATE recorder_parts)
tactus_ship_plugin(recorder)

# What `tactus recording` runs.
add_executable(tactus-recording tool/csv.cpp tool/export.cpp tool/info.cpp tool/main.cpp
                                tool/recording.cpp)
target_link_libraries(tactus-recording PRIVATE recorder_files tactus_cli11 nlohmann_json::nlohmann_json)
set_source_files_properties(tool/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
add_dependencies(recorder tactus-recording)
install(TARGETS tactus-recording RUNTIME DESTINATION bin)
