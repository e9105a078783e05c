# scripts/run lists its config's plugins in the environment variable TACTUS_NEEDED_PLUGINS, so that
# a newcomer is not warned of what only the others lack. Without the variable, every message shows.

# tactus_warnings_for([PLUGIN...]): the messages that follow in this scope concern those plugins alone.
function(tactus_warnings_for)
  if(NOT DEFINED ENV{TACTUS_NEEDED_PLUGINS})
    return()
  endif()
  string(REPLACE " " ";" needed "$ENV{TACTUS_NEEDED_PLUGINS}")
  set(CMAKE_MESSAGE_LOG_LEVEL ERROR PARENT_SCOPE)
  foreach(plugin IN LISTS ARGN)
    if(plugin IN_LIST needed)
      set(CMAKE_MESSAGE_LOG_LEVEL STATUS PARENT_SCOPE)
    endif()
  endforeach()
endfunction()
