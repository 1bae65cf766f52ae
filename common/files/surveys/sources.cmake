# SEG-Y, SEG-2 and UFF: traces that each come with a header.
sdpinn_sources(sdpinn_common surveys 1
  files/surveys/cube.cpp
  files/surveys/gather.cpp
  files/surveys/seg2_contents.cpp
  files/surveys/segy_contents.cpp
  files/surveys/segy_file.cpp
  files/surveys/seismic.cpp
  files/surveys/uff_contents.cpp
  files/surveys/uff_frames.cpp
  files/surveys/uff_function.cpp
  files/surveys/uff_nodes.cpp
  files/surveys/uff_text.cpp)
# Where sensors stand: their line or plane, and the frame that several files share.
sdpinn_sources(sdpinn_common geometry 1
  files/georeference.cpp
  files/surveys/curve.cpp
  files/surveys/flat.cpp
  files/surveys/joining.cpp)
