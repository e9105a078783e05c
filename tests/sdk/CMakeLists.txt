# The Python tests compile these as a plugin's author would. The targets are for clang-tidy.
add_library(c_device MODULE EXCLUDE_FROM_ALL c_device.c)
target_link_libraries(c_device PRIVATE tactus::interfaces)

add_library(faulty_device MODULE EXCLUDE_FROM_ALL faulty_device.cpp)
target_link_libraries(faulty_device PRIVATE tactus::interfaces)
