find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NOMINSIZE NOSTRIP)
sdpinn_sources(_native bindings 1 data.cpp module.cpp reading.cpp)
target_link_libraries(_native PRIVATE sdpinn::recover sdpinn::simulate sdpinn::baselines)
# Another package may bring other builds of what this one uses, so it offers them nothing.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)
get_target_property(nanobind_headers nanobind-static INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(_native SYSTEM PRIVATE ${nanobind_headers} ${Python_INCLUDE_DIRS})
sdpinn_configure(_native)

add_custom_target(sdpinn_python)
add_dependencies(sdpinn_python _native ${SDPINN_PROGRAMS})

# cmake --install BUILD --component python --prefix DIR makes the package DIR/sdpinn.
set(in_package COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS _native LIBRARY DESTINATION sdpinn ${in_package})
install(TARGETS ${SDPINN_PROGRAMS} RUNTIME DESTINATION sdpinn/bin ${in_package})
install(DIRECTORY sdpinn DESTINATION . ${in_package} PATTERN __pycache__ EXCLUDE)
foreach(folder IN LISTS SDPINN_SHARED_FOLDERS)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${folder}/ DESTINATION sdpinn/share/sdpinn/${folder} ${in_package})
endforeach()
