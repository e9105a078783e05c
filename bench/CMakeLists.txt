tactus_add_device(ideal_base ideal_base.cpp)
set_target_properties(ideal_base PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bench")
add_dependencies(benchmarks ideal_base)

find_package(benchmark CONFIG QUIET)
if(NOT benchmark_FOUND)
  message(WARNING "Google Benchmark was not found, so bench/ is left out: install libbenchmark-dev.")
  return()
endif()

add_executable(microbench cycle_bench.cpp motion_bench.cpp ring_bench.cpp)
target_link_libraries(microbench PRIVATE tactus_bench benchmark::benchmark_main)
set_target_properties(microbench PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bench" UNITY_BUILD ${TACTUS_UNITY})
# The BENCHMARK macro uses __COUNTER__.
target_compile_options(microbench PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-pedantic>)
add_dependencies(microbench sim_arm)
add_dependencies(benchmarks microbench)
