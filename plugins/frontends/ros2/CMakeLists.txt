# TACTUS_FASTDDS names a folder of unpacked Debian packages, which is outside the sysroot. The search
# is by file, since the package's own CMake files ask for libraries that nothing here links.
set(places)
if(TACTUS_FASTDDS)
  set(places PATHS "${TACTUS_FASTDDS}/usr/include" "${TACTUS_FASTDDS}/usr/lib"
             PATH_SUFFIXES "${CMAKE_LIBRARY_ARCHITECTURE}" foonathan_memory
             NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
else()
  set(places PATH_SUFFIXES foonathan_memory)
endif()
find_path(dds_headers fastdds/dds/domain/DomainParticipant.hpp ${places} NO_CACHE)
find_path(dds_config fastrtps/config.h ${places} NO_CACHE)
find_path(dds_memory_headers foonathan/memory/container.hpp ${places} NO_CACHE)
# Other versions differ in the interfaces that transport.cpp and cdr.hpp use.
find_library(dds_library libfastrtps.so.2.9 ${places} NO_CACHE)
find_library(cdr_library libfastcdr.so.1 ${places} NO_CACHE)
if(NOT dds_headers OR NOT dds_config OR NOT dds_memory_headers OR NOT dds_library OR NOT cdr_library)
  message(WARNING "The frontend ros2 is left out: it needs Fast DDS 2.9, which is Debian 12's "
                  "libfastrtps-dev. With the sysroot, scripts/build fetches it.")
  return()
endif()

# Everything but DDS, which is what the unit tests and the fuzzer drive.
add_library(tactus_ros2_node STATIC
  cdr.cpp datagram.cpp frames.cpp goals.cpp latch.cpp messages.cpp node.cpp pilot.cpp
  publications.cpp settings.cpp translate.cpp urdf.cpp)
target_include_directories(tactus_ros2_node PUBLIC .)
target_include_directories(tactus_ros2_node SYSTEM PUBLIC "${dds_headers}" "${dds_config}")
target_link_libraries(tactus_ros2_node PUBLIC tactus_support "${cdr_library}" Boost::headers)
set_target_properties(tactus_ros2_node PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_cold(tactus_ros2_node)  # the kernel and Fast DDS do most of the work

tactus_add_frontend(ros2 dds_bus.cpp frontend.cpp transport.cpp)
target_include_directories(ros2 SYSTEM PRIVATE "${dds_memory_headers}")
target_link_libraries(ros2 PRIVATE tactus_ros2_node "${dds_library}" Threads::Threads)
tactus_cold(ros2)
# Fast DDS keeps threads and static data until the process ends.
target_link_options(ros2 PRIVATE LINKER:-z,nodelete)
set_target_properties(ros2 PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
tactus_ship_plugin(ros2)
