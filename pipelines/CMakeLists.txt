sdpinn_library(pipelines)
sdpinn_sources(sdpinn_pipelines pipelines 1
  cells.cpp
  command_method.cpp
  error_plots.cpp
  inclusions.cpp
  inputs.cpp
  methods.cpp
  named_figure.cpp
  pipeline.cpp
  records.cpp
  report.cpp
  results.cpp
  runner.cpp
  study.cpp
  study_figures.cpp
  study_file.cpp
  study_statements.cpp
  study_media.cpp
  tables.cpp
  text_formats.cpp
  verdicts.cpp
  workers.cpp)
sdpinn_sources(sdpinn_pipelines scores 1
  benchmark/benchmark.cpp
  benchmark/predictions.cpp
  benchmark/shards.cpp
  bound.cpp
  leaderboard.cpp
  measures.cpp
  statistics.cpp)
target_compile_definitions(sdpinn_pipelines PRIVATE EIGEN_DONT_PARALLELIZE)
target_link_libraries(sdpinn_pipelines PUBLIC sdpinn::common sdpinn::simulate PRIVATE sdpinn::baselines sdpinn::recover Eigen3::Eigen)

sdpinn_program(sdpinn-pipeline main.cpp sdpinn::pipelines)
sdpinn_program(sdpinn-benchmark benchmark/main.cpp sdpinn::pipelines)
