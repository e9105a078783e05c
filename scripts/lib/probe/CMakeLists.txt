# A small program that must build and run on a new sysroot. Debian forky moves on, and one day its
# headers or libraries may be too new for this machine's compiler or linker.
cmake_minimum_required(VERSION 3.22)
project(probe LANGUAGES CXX)

find_package(Boost CONFIG REQUIRED COMPONENTS filesystem)
find_package(Eigen3 CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)
find_package(RobotRaconteur CONFIG REQUIRED)
find_package(RobotRaconteurCompanion CONFIG REQUIRED)

# Robot Raconteur's own headers are slow to compile, so its libraries are only linked and loaded.
file(WRITE "${PROJECT_BINARY_DIR}/probe.cpp" [[
#include <spdlog/common.h>
#include <toml++/toml.h>
#include <Eigen/Core>
#include <boost/filesystem/operations.hpp>
#include <thread>

int main() {
  std::thread([] {}).join();
  return boost::filesystem::exists("/") ? 0 : 1;
}
]])
add_executable(probe "${PROJECT_BINARY_DIR}/probe.cpp")
target_compile_features(probe PRIVATE cxx_std_20)
target_link_libraries(probe PRIVATE RobotRaconteurCompanion Boost::filesystem Eigen3::Eigen
                                    spdlog::spdlog tomlplusplus::tomlplusplus)
target_link_options(probe PRIVATE LINKER:--no-as-needed)
