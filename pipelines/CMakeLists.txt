sdpinn_library(pipelines)
sdpinn_sources(sdpinn_pipelines pipelines 1
  cells.cpp
  command_method.cpp
  inclusions.cpp
  inputs.cpp
  methods.cpp
  pipeline.cpp
  records.cpp
  report.cpp
  results.cpp
  runner.cpp
  study.cpp
  study_figures.cpp
  study_file.cpp
  study_media.cpp
  tables.cpp
  text_formats.cpp
  verdicts.cpp
  workers.cpp)
target_link_libraries(sdpinn_pipelines PUBLIC sdpinn::common sdpinn::simulate PRIVATE sdpinn::baselines sdpinn::recover)

sdpinn_program(sdpinn-pipeline main.cpp sdpinn::pipelines)
