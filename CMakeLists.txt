cmake_minimum_required(VERSION 3.22)
project(sdpinn VERSION 0.1.0 DESCRIPTION "Maps of a medium from a recorded wavefield" LANGUAGES C CXX)

option(SDPINN_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SDPINN_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(SDPINN_TORCH "Build the plug-in for --device cuda and torch-cpu, which the tests need too" ON)
set(SDPINN_TORCH_ROOT "" CACHE PATH "A LibTorch 2.x with include/ and lib/, such as the torch folder of a wheel")
set(SDPINN_APART "" CACHE STRING "Groups of sources to compile file by file, for work on them: such as spectral;files")
option(SDPINN_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

add_subdirectory(common)
add_subdirectory(simulate)
add_subdirectory(baselines)
add_subdirectory(recover)
add_subdirectory(pipelines)

include(cmake/Library.cmake)
include(cmake/Install.cmake)

if(SDPINN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SDPINN_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
