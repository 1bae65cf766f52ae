# On their own, so that they do not load LibTorch.
sdpinn_tests(figures SOURCES figures_test.cpp LIBRARIES sdpinn::common PkgConfig::CAIRO)

sdpinn_tests(pipelines
  SOURCES pipeline_test.cpp results_test.cpp study_test.cpp
  LIBRARIES sdpinn::pipelines sdpinn::baselines)
add_dependencies(test_pipelines sdpinn-pipeline sdpinn-baseline-spline)
# Empty in a build without MPI.
get_property(mpiexec GLOBAL PROPERTY SDPINN_MPIEXEC)
target_compile_definitions(test_pipelines PRIVATE SDPINN_MPIEXEC="${mpiexec}")
