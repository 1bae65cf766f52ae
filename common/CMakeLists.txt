sdpinn_library(common
  data.cpp
  stepper.cpp)
target_compile_definitions(sdpinn_common PRIVATE SDPINN_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdpinn_common PRIVATE PkgConfig::HWY)
include(presentation.cmake OPTIONAL)
