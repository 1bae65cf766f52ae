sdpinn_library(baselines)
sdpinn_sources(sdpinn_baselines papers 2 completion.cpp fd_ols.cpp interpolate.cpp spline.cpp svt.cpp)
sdpinn_sources(sdpinn_baselines local 2
  local/frames.cpp
  local/helmholtz.cpp
  local/inversion.cpp
  local/local.cpp
  local/phase_gradient.cpp
  local/plane.cpp
  local/volume.cpp
  local/wavenumber.cpp)
target_link_libraries(sdpinn_baselines PUBLIC sdpinn::common PRIVATE Eigen3::Eigen)

sdpinn_program(sdpinn-baseline-local local_main.cpp sdpinn::baselines)
sdpinn_program(sdpinn-baseline-spline spline_main.cpp sdpinn::baselines)
sdpinn_program(sdpinn-baseline-svt svt_main.cpp sdpinn::baselines)
