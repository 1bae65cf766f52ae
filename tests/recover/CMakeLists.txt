sdpinn_tests(recover
  SOURCES
    command_test.cpp
    host_test.cpp
    plan_test.cpp
    recordings_test.cpp
    recover_test.cpp
    numerics/algebra_test.cpp
    direct/blocks_test.cpp
    direct/direct_test.cpp
    direct/parts_test.cpp
    pinn/network_test.cpp
    run/blend_test.cpp
    run/plate_steps_test.cpp
    spectral/findings_test.cpp
    spectral/large_scan_test.cpp
    spectral/numerics_test.cpp
    spectral/open_test.cpp
    spectral/robustness_test.cpp
    verdict/verdict_test.cpp
    waveform/edges_test.cpp
    waveform/waveform_test.cpp
  LIBRARIES sdpinn::recover sdpinn::simulate Eigen3::Eigen PkgConfig::HWY HDF5::HDF5)
add_dependencies(test_recover sdpinn-recover)
if(SDPINN_TORCH)
  add_dependencies(test_recover sdpinn_torch)
endif()
target_compile_definitions(test_recover PRIVATE EIGEN_DONT_PARALLELIZE)
# Empty in a build without MPI.
get_property(mpiexec GLOBAL PROPERTY SDPINN_MPIEXEC)
target_compile_definitions(test_recover PRIVATE SDPINN_MPIEXEC="${mpiexec}")

sdpinn_tests(volume
  SOURCES volume/shear_equation_test.cpp volume/volume_test.cpp
  LIBRARIES sdpinn::recover Eigen3::Eigen)
target_compile_definitions(test_volume PRIVATE EIGEN_DONT_PARALLELIZE)
