sdpinn_tests(pipelines
  SOURCES figures_test.cpp pipeline_test.cpp results_test.cpp study_test.cpp
  LIBRARIES sdpinn::pipelines sdpinn::baselines PkgConfig::CAIRO)
add_dependencies(test_pipelines sdpinn-pipeline sdpinn-baseline-spline)
# Empty in a build without MPI.
get_property(mpiexec GLOBAL PROPERTY SDPINN_MPIEXEC)
target_compile_definitions(test_pipelines PRIVATE SDPINN_MPIEXEC="${mpiexec}")
