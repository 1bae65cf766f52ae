# SEG-Y, SEG-2 and UFF: traces that each come with a header.
sdpinn_sources(sdpinn_common surveys 1
  files/surveys/gather.cpp
  files/surveys/seg2_contents.cpp
  files/surveys/segy_contents.cpp
  files/surveys/uff_contents.cpp)
# Where sensors stand: their line or plane, and the frame that several files share.
sdpinn_sources(sdpinn_common geometry 1
  files/surveys/curve.cpp
  files/surveys/flat.cpp
  files/surveys/joining.cpp)
