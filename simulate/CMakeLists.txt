sdpinn_library(simulate)
sdpinn_sources(sdpinn_simulate scenes 1
  check_scene.cpp
  integrator.cpp
  medium_file.cpp
  mesh.cpp
  scene_file.cpp
  stored_map.cpp
  suite.cpp)
sdpinn_sources(sdpinn_simulate sampling 2
  band_limit.cpp
  flaws.cpp
  given_patterns.cpp
  media.cpp
  observe.cpp
  random_field.cpp
  scanner.cpp
  sensor_layouts.cpp
  simulate.cpp
  sources.cpp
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
target_link_libraries(sdpinn_simulate PUBLIC sdpinn::common PRIVATE Eigen3::Eigen PkgConfig::FFTW PkgConfig::HWY ${LAPACKE_LIBRARY} LAPACK::LAPACK)
target_compile_definitions(sdpinn_simulate PRIVATE EIGEN_DONT_PARALLELIZE)

# The suite's tasks are compiled in, so that no edited or missing file can change a sample. Their order gives their seeds.
set(tasks "")
foreach(task paper dense layers few ring plate tissue hostile)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS suite/${task}.toml)
  file(READ suite/${task}.toml text)
  string(APPEND tasks "{\"${task}\", R\"toml(${text})toml\"},\n")
endforeach()
file(CONFIGURE OUTPUT suite_tasks.inc CONTENT "@tasks@" @ONLY)
target_include_directories(sdpinn_simulate PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# Otherwise each complex product is checked for infinities.
target_compile_options(sdpinn_simulate PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

sdpinn_program(sdpinn-simulate simulate_main.cpp sdpinn::simulate)
sdpinn_program(sdpinn-observe observe_main.cpp sdpinn::simulate)
