# What `cmake --install` adds to the programs and plugins, and find_package(tactus) for both an
# installation and the build tree.
include(CMakePackageConfigHelpers)

set(package_folder lib/cmake/tactus)
set(package_files "${PROJECT_BINARY_DIR}/${package_folder}")

set_target_properties(tactus_interfaces PROPERTIES EXPORT_NAME interfaces)
install(TARGETS tactus_interfaces EXPORT tactus INCLUDES DESTINATION include)
install(DIRECTORY interfaces/include/ DESTINATION include)
install(FILES rt/include/tactus/rt/latest.hpp rt/include/tactus/rt/signal_stack.hpp
        DESTINATION include/tactus/rt)

install(EXPORT tactus NAMESPACE tactus:: DESTINATION ${package_folder} FILE tactus-targets.cmake)
export(EXPORT tactus NAMESPACE tactus:: FILE "${package_files}/tactus-targets.cmake")
configure_file(cmake/tactus-config.cmake "${package_files}/tactus-config.cmake" COPYONLY)
configure_file(cmake/tactus_add_device.cmake "${package_files}/tactus_add_device.cmake" COPYONLY)
write_basic_package_version_file("${package_files}/tactus-config-version.cmake"
                                 COMPATIBILITY SameMajorVersion)
install(FILES cmake/tactus-config.cmake cmake/tactus_add_device.cmake
              "${package_files}/tactus-config-version.cmake" DESTINATION ${package_folder})

# Side by side as in the checkout, so that the manual's links hold.
install(DIRECTORY config docs examples DESTINATION share/tactus
        PATTERN __pycache__ EXCLUDE PATTERN recordings EXCLUDE PATTERN *.mcap EXCLUDE)
install(FILES README.md DESTINATION share/tactus OPTIONAL)
install(FILES scripts/packaging/tactus.service DESTINATION share/tactus)
install(FILES scripts/packaging/completion.sh DESTINATION share/bash-completion/completions
        RENAME tactus)
