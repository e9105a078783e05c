# What plugins compile against: headers that need nothing but the C++17 standard library.
find_package(Threads REQUIRED)

add_library(tactus_interfaces INTERFACE)
add_library(tactus::interfaces ALIAS tactus_interfaces)
target_include_directories(tactus_interfaces INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/rt/include>)  # for two headers that BlockingDevice uses
target_compile_features(tactus_interfaces INTERFACE cxx_std_17)
target_link_libraries(tactus_interfaces INTERFACE Threads::Threads)
