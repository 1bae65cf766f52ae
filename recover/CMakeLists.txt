# oneDNN's own package file asks for OpenCL's headers, which its sgemm does not need.
find_path(DNNL_INCLUDE_DIR oneapi/dnnl/dnnl.h REQUIRED)
find_library(DNNL_LIBRARY dnnl REQUIRED)

sdpinn_library(recover)
sdpinn_sources(sdpinn_recover spectral default
  numerics/banded.cpp
  numerics/congruence.cpp
  numerics/dense.cpp
  run/blend.cpp
  slices/cleaning.cpp
  slices/clutter.cpp
  slices/trace_model.cpp
  slices/frequencies.cpp
  slices/lattice.cpp
  slices/recordings.cpp
  slices/scatter.cpp
  slices/slice.cpp
  slices/slicing.cpp
  slices/taper.cpp
  slices/time_basis.cpp
  slices/transform.cpp
  spectral/aliases.cpp
  spectral/findings.cpp
  spectral/fitted_wave.cpp
  spectral/guidance.cpp
  spectral/physics/heaters.cpp
  spectral/physics/leakage.cpp
  spectral/physics/model.cpp
  spectral/physics/modes.cpp
  spectral/physics/operator.cpp
  spectral/physics/selection.cpp
  spectral/physics/sources.cpp
  spectral/physics/stencils.cpp
  spectral/result.cpp
  spectral/scan.cpp
  spectral/solver/field.cpp
  spectral/solver/hyperparameters.cpp
  spectral/solver/linearisation.cpp
  spectral/solver/newton.cpp
  spectral/solver/off_lattice.cpp
  spectral/solver/state.cpp
  spectral/solver/tile_fit.cpp
  spectral/solver/uniform.cpp
  spectral/solver/variance_learning.cpp
  spectral/solver/weighting.cpp
  spectral/summary.cpp
  spectral/unknowns/medium.cpp
  spectral/unknowns/sensors.cpp
  spectral/unknowns/smoothness.cpp)
sdpinn_sources(sdpinn_recover open default
  slices/sensor_slices.cpp
  slices/tones.cpp
  spectral/open/block_lu.cpp
  spectral/open/domain.cpp
  spectral/open/greens.cpp
  spectral/open/matched_field.cpp
  spectral/open/normal_equations.cpp
  spectral/open/open_fit.cpp
  spectral/open/open_summary.cpp
  spectral/open/priors.cpp
  spectral/open/problem.cpp
  spectral/open/readings.cpp
  spectral/open/responses.cpp
  spectral/open/source_search.cpp
  spectral/open/spline_maps.cpp)
sdpinn_sources(sdpinn_recover direct default
  numerics/box.cpp
  numerics/box_fft.cpp
  numerics/communicator.cpp
  numerics/line_fft.cpp
  inverse/roughness.cpp
  slices/blocks.cpp
  slices/guide.cpp
  slices/wave_bands.cpp
  slices/wild_values.cpp
  wavenumber_analysis/band_moments.cpp
  wavenumber_analysis/cleanest.cpp
  wavenumber_analysis/common_motion.cpp
  wavenumber_analysis/first_map.cpp
  wavenumber_analysis/gaps.cpp
  wavenumber_analysis/box_law.cpp
  wavenumber_analysis/other_mode.cpp
  wavenumber_analysis/ridge.cpp
  wavenumber_analysis/rings.cpp
  wavenumber_analysis/stencils.cpp
  wavenumber_analysis/analysis.cpp
  direct/checks.cpp
  direct/current.cpp
  direct/direct.cpp
  direct/direct_fit.cpp
  direct/dispersion.cpp
  direct/frame_equation.cpp
  direct/map_posterior.cpp
  direct/misfit.cpp
  direct/rounds.cpp
  direct/scalar_misfit.cpp
  direct/unknowns.cpp
  direct/whitening.cpp
  direct/shear_equation.cpp
  direct/shear_misfit.cpp
  volume/curl.cpp)
sdpinn_sources(sdpinn_recover volume 1
  volume/body.cpp
  volume/components.cpp
  volume/slice_jumps.cpp
  volume/slice_places.cpp
  volume/volume_analysis.cpp)
sdpinn_sources(sdpinn_recover networks default
  numerics/decompositions.cpp
  inverse/lbfgs.cpp
  numerics/matrix.cpp
  pinn/field_model.cpp
  pinn/jet_operator.cpp
  pinn/jet_pass.cpp
  pinn/low_rank_maps.cpp
  pinn/map_model.cpp
  pinn/optimiser.cpp
  pinn/pace.cpp
  pinn/paper_batch.cpp
  pinn/paper_model.cpp
  pinn/reference_steps.cpp
  pinn/saved_network.cpp
  pinn/separable_layout.cpp
  pinn/separable_model.cpp
  pinn/settings.cpp
  pinn/slopes.cpp
  pinn/trainer.cpp
  scaled/field_check.cpp
  waveform/domain.cpp
  waveform/edges.cpp
  waveform/finishing.cpp
  waveform/map_prior.cpp
  waveform/objective.cpp
  waveform/preconditioner.cpp
  waveform/refinement.cpp
  waveform/resampling.cpp
  waveform/schemes.cpp
  waveform/sensitivity.cpp
  waveform/state_basis.cpp
  waveform/tuning.cpp
  waveform/wave_solver.cpp
  waveform/waveform_fit.cpp)
sdpinn_sources(sdpinn_recover run 1
  assembly.cpp
  choice.cpp
  identity.cpp
  options.cpp
  plan.cpp
  recover.cpp
  stages.cpp
  unused_input.cpp
  volume_check.cpp
  numerics/threads.cpp
  numerics/tiles.cpp
  pinn/torch_plugin.cpp
  run/checkpoint.cpp
  run/checkpoint_file.cpp
  run/cross_check.cpp
  run/crossing_check.cpp
  run/direct_stage.cpp
  run/estimate_blend.cpp
  run/network_start.cpp
  run/open_stage.cpp
  run/open_starts.cpp
  run/parts_check.cpp
  run/plate_steps.cpp
  run/record.cpp
  run/region.cpp
  run/region_stages.cpp
  run/spectral_stage.cpp
  run/stored_region.cpp
  run/stored_training.cpp
  run/team.cpp
  run/tile_loop.cpp
  run/wave_stage.cpp
  scaled/by_coefficient.cpp
  scaled/misfit.cpp
  scaled/problem.cpp
  slices/no_fit.cpp
  verdict/departures.cpp
  verdict/finding_words.cpp
  verdict/verdict.cpp
  verdict/volume_words.cpp
  verdict/warnings.cpp
  verdict/words.cpp)
# Each is compiled once for each instruction set.
foreach(kernels numerics/amplitude_kernels.cpp numerics/strip_kernels.cpp pinn/jet_kernels.cpp waveform/kernels.cpp)
  sdpinn_sources(sdpinn_recover kernels 3 ${kernels})
endforeach()
target_include_directories(sdpinn_recover SYSTEM PRIVATE ${DNNL_INCLUDE_DIR})
target_link_libraries(sdpinn_recover
  PUBLIC sdpinn::common
  PRIVATE Eigen3::Eigen PkgConfig::HWY ZLIB::ZLIB ${DNNL_LIBRARY} ${LAPACKE_LIBRARY} LAPACK::LAPACK ${CMAKE_DL_LIBS})
# Eigen's own threads would fight ours.
target_compile_definitions(sdpinn_recover PRIVATE EIGEN_DONT_PARALLELIZE)

# The hot loops are the kernels' and oneDNN's, so the rest is built for a short compile time.
target_compile_options(sdpinn_recover PRIVATE $<$<CONFIG:Release>:-O2>)
# Otherwise each complex product is checked for infinities.
target_compile_options(sdpinn_recover PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

set(plugin sdpinn-torch-${PROJECT_VERSION})
set_property(SOURCE pinn/torch_plugin.cpp ${CMAKE_CURRENT_BINARY_DIR}/run_group.cpp
  PROPERTY COMPILE_DEFINITIONS SDPINN_TORCH_PLUGIN="lib${plugin}.so")
if(SDPINN_TORCH)
  find_package(Torch REQUIRED)
  add_library(sdpinn_torch MODULE pinn/reference.cpp pinn/torch_losses.cpp)
  set_target_properties(sdpinn_torch PROPERTIES OUTPUT_NAME ${plugin} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(sdpinn_torch PRIVATE include ${PROJECT_SOURCE_DIR}/common/include)
  target_link_libraries(sdpinn_torch PRIVATE Eigen3::Eigen torch)
  target_compile_definitions(sdpinn_torch PRIVATE EIGEN_DONT_PARALLELIZE)
  target_compile_options(sdpinn_torch PRIVATE -O0)
  target_link_options(sdpinn_torch PRIVATE LINKER:--no-undefined)
  sdpinn_configure(sdpinn_torch)
endif()

sdpinn_program(sdpinn-recover main.cpp sdpinn::recover Eigen3::Eigen)
