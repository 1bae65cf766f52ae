sdpinn_tests(baselines
  SOURCES fd_ols_test.cpp local_test.cpp spline_test.cpp svt_test.cpp volume_test.cpp
  LIBRARIES sdpinn::baselines sdpinn::simulate)
add_dependencies(test_baselines sdpinn-baseline-spline sdpinn-baseline-svt)
