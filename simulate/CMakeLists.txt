sdpinn_library(simulate)
sdpinn_sources(sdpinn_simulate scenes 1
  check_scene.cpp
  flaws.cpp
  given_patterns.cpp
  integrator.cpp
  media.cpp
  mesh.cpp
  observe.cpp
  scanner.cpp
  scene_file.cpp
  simulate.cpp
  sources.cpp
  stored_map.cpp
  troubles.cpp)
sdpinn_sources(sdpinn_simulate solvers 3
  damped_leapfrog.cpp
  flux_integrator.cpp
  fourier_integrator.cpp
  general_integrator.cpp
  matched_layer.cpp
  physics.cpp
  wave_integrator.cpp)
sdpinn_sources(sdpinn_simulate solids 3
  elastic_plate.cpp
  elastic_solid.cpp
  steady_solid.cpp)
sdpinn_sources(sdpinn_simulate solid_kernels 3 solid_kernels.cpp)
sdpinn_sources(sdpinn_simulate bodies 1
  body_file.cpp
  drawn_body.cpp
  shaken_body.cpp)
sdpinn_sources(sdpinn_simulate water 2 mild_slope.cpp)
target_link_libraries(sdpinn_simulate PUBLIC sdpinn::common PRIVATE PkgConfig::FFTW PkgConfig::HWY ${LAPACKE_LIBRARY} LAPACK::LAPACK)
# Otherwise each complex product is checked for infinities.
target_compile_options(sdpinn_simulate PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

sdpinn_program(sdpinn-simulate simulate_main.cpp sdpinn::simulate)
sdpinn_program(sdpinn-observe observe_main.cpp sdpinn::simulate)
