sdpinn_library(simulate)
sdpinn_sources(sdpinn_simulate scenes 1
  scene/check_scene.cpp
  solvers/integrator.cpp
  scene/medium_file.cpp
  solvers/mesh.cpp
  scene/scene_file.cpp
  scene/stored_map.cpp
  suite.cpp)
sdpinn_sources(sdpinn_simulate sampling 2
  solvers/band_limit.cpp
  instrument/flaws.cpp
  instrument/given_patterns.cpp
  scene/media.cpp
  instrument/observe.cpp
  scene/random_field.cpp
  instrument/scanner.cpp
  instrument/sensor_layouts.cpp
  simulate.cpp
  scene/sources.cpp
  instrument/troubles.cpp)
sdpinn_sources(sdpinn_simulate solvers 3
  solvers/damped_leapfrog.cpp
  solvers/flux_integrator.cpp
  solvers/fourier_integrator.cpp
  solvers/general_integrator.cpp
  solvers/matched_layer.cpp
  solvers/physics.cpp
  solvers/wave_integrator.cpp)
sdpinn_sources(sdpinn_simulate solids 3
  solvers/elastic_plate.cpp
  solvers/elastic_solid.cpp
  solvers/steady_solid.cpp)
sdpinn_sources(sdpinn_simulate solid_kernels 3 solvers/solid_kernels.cpp)
sdpinn_sources(sdpinn_simulate bodies 1
  scene/body_file.cpp
  scene/drawn_body.cpp
  solvers/shaken_body.cpp)
sdpinn_sources(sdpinn_simulate water 2 solvers/mild_slope.cpp)
target_link_libraries(sdpinn_simulate PUBLIC sdpinn::common PRIVATE Eigen3::Eigen PkgConfig::HWY ${LAPACKE_LIBRARY} LAPACK::LAPACK)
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
