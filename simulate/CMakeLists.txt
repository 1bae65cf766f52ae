sdpinn_library(simulate
  check_scene.cpp
  general_integrator.cpp
  given_patterns.cpp
  integrator.cpp
  matched_layer.cpp
  media.cpp
  mesh.cpp
  observe.cpp
  scene_file.cpp
  simulate.cpp
  sources.cpp
  stored_map.cpp
  wave_integrator.cpp)
target_link_libraries(sdpinn_simulate PUBLIC sdpinn::common)

sdpinn_program(sdpinn-simulate simulate_main.cpp sdpinn::simulate)
sdpinn_program(sdpinn-observe observe_main.cpp sdpinn::simulate)
