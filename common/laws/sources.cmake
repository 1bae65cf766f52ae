# A medium's laws, what follows from them, and whatever else solves small linear systems.
sdpinn_sources(sdpinn_common laws 1
  outlines.cpp
  features.cpp
  numerics/linear_system.cpp
  quantity.cpp
  laws/band_law.cpp
  medium/identify.cpp
  laws/lamb.cpp
  laws/law.cpp
  laws/learnt_curve.cpp
  medium/stated_medium.cpp
  medium/medium_words.cpp
  medium/quantity_maps.cpp
  laws/tabulated.cpp
  laws/water.cpp
  signal/even_times.cpp
  signal/group_speed.cpp)
