sdpinn_library(baselines
  completion.cpp
  fd_ols.cpp
  interpolate.cpp
  spline.cpp
  svt.cpp)
target_link_libraries(sdpinn_baselines PUBLIC sdpinn::common PRIVATE Eigen3::Eigen)

sdpinn_program(sdpinn-baseline-spline spline_main.cpp sdpinn::baselines)
sdpinn_program(sdpinn-baseline-svt svt_main.cpp sdpinn::baselines)
