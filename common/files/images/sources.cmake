# Pictures, stacks of them and volumes.
sdpinn_sources(sdpinn_common images 1
  files/images/tiff_contents.cpp)
