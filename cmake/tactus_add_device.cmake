# tactus_add_device(NAME source...) builds NAME.so, as do tactus_add_controller and
# tactus_add_frontend.
function(tactus_add_device name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE tactus::interfaces)
  set_target_properties(${name} PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden
                                           CXX_VISIBILITY_PRESET hidden)
  # Symbols are bound at load, so that no first call resolves one on the loop thread.
  target_link_options(${name} PRIVATE LINKER:-z,now)
endfunction()

function(tactus_add_controller name)
  tactus_add_device(${name} ${ARGN})
endfunction()

function(tactus_add_frontend name)
  tactus_add_device(${name} ${ARGN})
endfunction()
