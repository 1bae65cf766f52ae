# SEG-Y, SEG-2 and UFF: traces that each come with a header.
sdpinn_sources(sdpinn_common surveys 1
  files/formats/surveys/cube.cpp
  files/formats/surveys/gather.cpp
  files/formats/surveys/seg2_contents.cpp
  files/formats/surveys/segy_contents.cpp
  files/formats/surveys/segy_file.cpp
  files/formats/surveys/seismic.cpp
  files/formats/surveys/uff_contents.cpp
  files/formats/surveys/uff_frames.cpp
  files/formats/surveys/uff_function.cpp
  files/formats/surveys/uff_nodes.cpp
  files/formats/surveys/uff_text.cpp)
# Where sensors stand: their line or plane, and the frame that several files share.
sdpinn_sources(sdpinn_common geometry 1
  files/geometry/georeference.cpp
  files/formats/surveys/curve.cpp
  files/formats/surveys/flat.cpp
  files/formats/surveys/joining.cpp)
