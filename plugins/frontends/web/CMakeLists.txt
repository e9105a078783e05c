file(GLOB page CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
add_custom_command(OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} "-DFILES=${page}" -DOUTPUT=assets.cpp
          -P "${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake"
  DEPENDS ${page} embed.cmake
  COMMENT "Embedding the web console"
  VERBATIM)
add_library(tactus_web_assets STATIC "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
target_include_directories(tactus_web_assets PUBLIC .)

# Everything but the sockets, which is what the unit tests and the fuzzer drive.
add_library(tactus_web_api STATIC
  api.cpp guard.cpp metrics.cpp notices.cpp orders.cpp router.cpp stream.cpp translate.cpp views.cpp)
target_link_libraries(tactus_web_api PUBLIC tactus_web_assets tactus_support
                      nlohmann_json::nlohmann_json PRIVATE tactus_support_json)
set_target_properties(tactus_web_api tactus_web_assets PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_hot(tactus_web_api)

tactus_add_frontend(web frontend.cpp server.cpp)
target_link_libraries(web PRIVATE tactus_web_api Boost::headers Threads::Threads)
target_compile_definitions(web PRIVATE BOOST_ASIO_NO_DEPRECATED)
# Beast is slow to optimise, and at run time the system calls outweigh it.
target_compile_options(web PRIVATE -O1)
tactus_ship_plugin(web)
