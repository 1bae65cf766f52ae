# Pictures, stacks of them and volumes.
sdpinn_sources(sdpinn_common images 1
  files/formats/images/black_border.cpp
  files/formats/images/frame_names.cpp
  files/formats/images/frames_contents.cpp
  files/formats/images/gzip_file.cpp
  files/formats/images/jpeg_picture.cpp
  files/formats/images/nifti_contents.cpp
  files/formats/images/nifti_header.cpp
  files/formats/images/ome_plan.cpp
  files/formats/images/picture.cpp
  files/formats/images/png_picture.cpp
  files/formats/images/stack_plan.cpp
  files/formats/images/tiff_contents.cpp
  files/formats/images/tiff_file.cpp)
# libnifti2's header looks for its siblings by their bare names.
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/images_group.cpp files/formats/images/nifti_header.cpp APPEND PROPERTY
  COMPILE_OPTIONS -isystem${NIFTI_INCLUDE_DIR})
target_link_libraries(sdpinn_common PRIVATE ${SDPINN_IMAGE_LIBRARIES})
# Its parser is slow to compile, and a sidecar is short.
sdpinn_sources(sdpinn_common sidecar 0 files/formats/images/sidecar.cpp)
target_link_libraries(sdpinn_common PRIVATE nlohmann_json::nlohmann_json)
