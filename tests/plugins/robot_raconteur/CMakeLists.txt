tactus_add_device(raconteur_rig rig.cpp)
target_compile_options(raconteur_rig PRIVATE -O0)
add_dependencies(tests raconteur_rig)
