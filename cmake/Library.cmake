# sdpinn::sdpinn, the one library that other projects link. It is shared, so that its users need none of its
# dependencies' headers, and it is made of the objects that the programs use, so nothing is compiled twice.
set(SDPINN_LIBRARY_PARTS common simulate baselines recover)

add_library(sdpinn SHARED)
add_library(sdpinn::sdpinn ALIAS sdpinn)
set_target_properties(sdpinn PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  BUILD_RPATH ${PROJECT_BINARY_DIR}/lib
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_compile_features(sdpinn INTERFACE cxx_std_20)
foreach(part IN LISTS SDPINN_LIBRARY_PARTS)
  target_sources(sdpinn PRIVATE $<TARGET_OBJECTS:sdpinn_${part}>)
  target_link_libraries(sdpinn PRIVATE sdpinn_${part})
  target_include_directories(sdpinn INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${part}/include>)
endforeach()
