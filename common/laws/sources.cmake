# A medium's laws, what follows from them, and whatever else solves small linear systems.
sdpinn_sources(sdpinn_common laws 1
  outlines.cpp
  features.cpp
  linear_system.cpp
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
  signal/even_times.cpp
  signal/group_speed.cpp)
