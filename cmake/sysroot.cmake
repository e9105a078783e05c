# Toolchain file: the machine's compiler, with the libraries of the sysroot that scripts/setup makes.
# Programs name the sysroot's loader and libraries, so they run with no environment variable.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES TACTUS_SYSROOT)
if(NOT TACTUS_SYSROOT)
  return()
endif()

file(GLOB sysroot_libc "${TACTUS_SYSROOT}/usr/lib/*/libc.so.6")
if(NOT sysroot_libc)
  message(FATAL_ERROR "${TACTUS_SYSROOT} is not a sysroot: run scripts/setup")
endif()
get_filename_component(TACTUS_SYSROOT_LIBRARIES "${sysroot_libc}" DIRECTORY)
get_filename_component(CMAKE_LIBRARY_ARCHITECTURE "${TACTUS_SYSROOT_LIBRARIES}" NAME)
file(GLOB TACTUS_SYSROOT_LOADER "${TACTUS_SYSROOT_LIBRARIES}/ld-linux*.so.*")
file(GLOB sysroot_gcc "${TACTUS_SYSROOT}/usr/lib/gcc/${CMAKE_LIBRARY_ARCHITECTURE}/*")
list(GET sysroot_gcc -1 sysroot_gcc)

set(CMAKE_SYSROOT "${TACTUS_SYSROOT}")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

# Like g++, clang should read the machine's C++ headers: they are the ones that g++ can compile.
if(CMAKE_CXX_COMPILER MATCHES "clang")
  execute_process(COMMAND g++ -print-libgcc-file-name OUTPUT_VARIABLE machine_libgcc)
  get_filename_component(machine_gcc "${machine_libgcc}" DIRECTORY)
  set(CMAKE_C_FLAGS_INIT "--gcc-install-dir=${machine_gcc}")
  set(CMAKE_CXX_FLAGS_INIT "--gcc-install-dir=${machine_gcc}")
endif()

set(libraries "${TACTUS_SYSROOT_LIBRARIES}")
set(link "-B${libraries} -L${libraries} -L${sysroot_gcc} -Wl,-rpath-link,${libraries}")
string(APPEND link " -Wl,--disable-new-dtags,-rpath,${libraries}")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "${link}")
set(CMAKE_MODULE_LINKER_FLAGS_INIT "${link}")
set(CMAKE_EXE_LINKER_FLAGS_INIT "${link} -Wl,--dynamic-linker=${TACTUS_SYSROOT_LOADER}")
