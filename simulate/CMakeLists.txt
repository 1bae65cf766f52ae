sdpinn_library(simulate
  check_scene.cpp
  flaws.cpp
  general_integrator.cpp
  given_patterns.cpp
  integrator.cpp
  matched_layer.cpp
  media.cpp
  mesh.cpp
  observe.cpp
  physics.cpp
  scene_file.cpp
  simulate.cpp
  sources.cpp
  stored_map.cpp
  wave_integrator.cpp)
target_link_libraries(sdpinn_simulate PUBLIC sdpinn::common PRIVATE PkgConfig::FFTW)
# Otherwise each complex product is checked for infinities.
set_source_files_properties(physics.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

sdpinn_program(sdpinn-simulate simulate_main.cpp sdpinn::simulate)
sdpinn_program(sdpinn-observe observe_main.cpp sdpinn::simulate)
