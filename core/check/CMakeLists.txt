add_executable(tactus-check-plugin
  exercise.cpp life_cycle.cpp main.cpp probe.cpp stand_in_host.cpp tripwire.cpp)
target_link_libraries(tactus-check-plugin PRIVATE tactus_core ${CMAKE_DL_LIBS})
if(TACTUS_SANITIZE)
  set_source_files_properties(tripwire.cpp PROPERTIES COMPILE_DEFINITIONS TACTUS_SANITIZED)
endif()
add_dependencies(tactus tactus-check-plugin)
install(TARGETS tactus-check-plugin RUNTIME DESTINATION bin)
