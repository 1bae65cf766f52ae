# A medium's laws, and what follows from them.
sdpinn_sources(sdpinn_common laws 1
  features.cpp
  quantity.cpp
  laws/band_law.cpp
  laws/identify.cpp
  laws/lamb.cpp
  laws/law.cpp
  laws/learnt_curve.cpp
  laws/medium.cpp
  laws/medium_words.cpp
  laws/quantity_maps.cpp
  laws/tabulated.cpp
  laws/water.cpp
  signal/group_speed.cpp)
