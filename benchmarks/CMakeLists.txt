find_package(benchmark REQUIRED)

add_executable(sdpinn-bench)
sdpinn_sources(sdpinn-bench benchmarks 2 main.cpp networks.cpp factorisation.cpp direct_fit.cpp simulator.cpp scans.cpp
  commands.cpp)
set_target_properties(sdpinn-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_link_libraries(sdpinn-bench PRIVATE sdpinn::recover sdpinn::simulate Eigen3::Eigen PkgConfig::HWY
  PkgConfig::FFTW benchmark::benchmark)
target_compile_definitions(sdpinn-bench PRIVATE EIGEN_DONT_PARALLELIZE SDPINN_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  SDPINN_PROGRAMS="${PROJECT_BINARY_DIR}/bin")
add_dependencies(sdpinn-bench sdpinn_torch sdpinn-recover sdpinn-baseline-local)
sdpinn_configure(sdpinn-bench)
