include("${CMAKE_CURRENT_LIST_DIR}/sdpinn-targets.cmake")
