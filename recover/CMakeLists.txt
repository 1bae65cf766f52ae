find_package(Torch REQUIRED)
# oneDNN's own package file asks for OpenCL's headers, which its sgemm does not need.
find_path(DNNL_INCLUDE_DIR oneapi/dnnl/dnnl.h REQUIRED)
find_library(DNNL_LIBRARY dnnl REQUIRED)

sdpinn_library(recover
  misfit.cpp
  options.cpp
  problem.cpp
  recover.cpp
  refined.cpp
  verdict.cpp
  algebra/decompositions.cpp
  algebra/lbfgs.cpp
  algebra/map_prior.cpp
  algebra/matrix.cpp
  network/field_model.cpp
  network/jet_kernels.cpp
  network/jet_operator.cpp
  network/jet_pass.cpp
  network/low_rank_maps.cpp
  network/optimiser.cpp
  network/paper_batch.cpp
  network/paper_model.cpp
  network/separable_layout.cpp
  network/separable_model.cpp
  network/settings.cpp
  network/torch_losses.cpp
  network/trainer.cpp
  run/checkpoint.cpp
  run/mosaic.cpp
  run/region.cpp
  run/threads.cpp
  run/tiles.cpp
  waveform/domain.cpp
  waveform/kernels.cpp
  waveform/objective.cpp
  waveform/schemes.cpp
  waveform/sensitivity.cpp
  waveform/state_basis.cpp
  waveform/tuning.cpp
  waveform/wave_solver.cpp
  waveform/waveform_fit.cpp)
target_include_directories(sdpinn_recover SYSTEM PRIVATE ${DNNL_INCLUDE_DIR})
target_link_libraries(sdpinn_recover
  PUBLIC sdpinn::common
  PRIVATE Eigen3::Eigen PkgConfig::HWY ZLIB::ZLIB ${DNNL_LIBRARY} torch)
# Eigen's own threads would fight ours.
target_compile_definitions(sdpinn_recover PRIVATE EIGEN_DONT_PARALLELIZE)

# The hot loops are the kernels' and oneDNN's, so the rest is built for a short compile time.
target_compile_options(sdpinn_recover PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(network/jet_kernels.cpp waveform/kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
set_source_files_properties(network/torch_losses.cpp PROPERTIES COMPILE_OPTIONS -O0)

sdpinn_program(sdpinn-recover main.cpp sdpinn::recover Eigen3::Eigen)
