# The browser runs three.js, so it comes from the system even when the libraries do not.
set(TACTUS_THREE_JS /usr/share/javascript/three CACHE PATH "The folder of three.js, release 111")
set(three STL Collada TGA OBJ)  # the COLLADA loader imports the one for TGA
list(TRANSFORM three REPLACE ".+" "examples/jsm/loaders/\\0Loader.js")
list(APPEND three build/three.module.js)
list(TRANSFORM three PREPEND "${TACTUS_THREE_JS}/" OUTPUT_VARIABLE three_paths)
set(three_notice "${TACTUS_THREE_JS}/../../doc/libjs-three/copyright")
foreach(path IN LISTS three_paths three_notice)
  if(NOT EXISTS "${path}")
    message(WARNING "three.js was not found (${path}), so the console draws every robot as lines, "
                    "without its shapes and meshes. To get them, install libjs-three.")
    set(three "")
    set(three_paths "")
    break()
  endif()
endforeach()
if(three)
  install(FILES "${three_notice}" DESTINATION share/tactus/notices RENAME libjs-three)
endif()

file(GLOB page CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
add_custom_command(OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} "-DPAGE=${page}" "-DTHREE=${three}" "-DTHREE_FOLDER=${TACTUS_THREE_JS}"
          -DOUTPUT=assets.cpp -P "${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake"
  DEPENDS ${page} ${three_paths} embed.cmake
  COMMENT "Embedding the web console"
  VERBATIM)
add_library(tactus_web_assets STATIC "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
target_include_directories(tactus_web_assets PUBLIC .)
target_compile_options(tactus_web_assets PRIVATE -Wno-overlength-strings)

# Everything but the sockets, which is what the unit tests and the fuzzer drive.
add_library(tactus_web_api STATIC
  api.cpp guard.cpp meshes.cpp metrics.cpp notices.cpp orders.cpp router.cpp stream.cpp
  translate.cpp views.cpp)
target_link_libraries(tactus_web_api PUBLIC tactus_web_assets tactus_support
                      nlohmann_json::nlohmann_json PRIVATE tactus_support_json)
set_target_properties(tactus_web_api tactus_web_assets PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_frontend(web frontend.cpp server.cpp)
target_link_libraries(web PRIVATE tactus_web_api Boost::headers Threads::Threads)
target_compile_definitions(web PRIVATE BOOST_ASIO_NO_DEPRECATED)
tactus_cold(web tactus_web_api)  # Beast and the JSON library are slow to optimise
tactus_ship_plugin(web)
