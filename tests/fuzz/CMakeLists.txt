# A project of its own, since it needs Clang and instruments everything. See README.md.
cmake_minimum_required(VERSION 3.22)
project(sdpinn_fuzz LANGUAGES C CXX)

get_filename_component(root ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)
include(${root}/cmake/Dependencies.cmake)

set(CMAKE_CXX_STANDARD 20)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link ${sanitizers})

file(GLOB_RECURSE reading CONFIGURE_DEPENDS ${root}/common/files/*.cpp ${root}/common/signal/*.cpp)
set(others data equation mask observation text program/options program/toml_file)
list(TRANSFORM others REPLACE ".+" "${root}/common/\\0.cpp")
add_library(parsers STATIC ${reading} ${others})
set_target_properties(parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(parsers PUBLIC ${root} ${root}/common/include)
target_compile_definitions(parsers PRIVATE SDPINN_VERSION="fuzz")
# As in a release: toml++ asserts on some bad input that it then reports properly.
set_source_files_properties(${root}/common/program/toml_file.cpp PROPERTIES COMPILE_DEFINITIONS NDEBUG)
target_link_libraries(parsers PUBLIC
  fmt::fmt PkgConfig::CAIRO PkgConfig::FFTW PkgConfig::MATIO PkgConfig::NETCDF PkgConfig::TIFF ${SEGYIO_LIBRARY} ${LZF_LIBRARY}
  HDF5::HDF5 ZLIB::ZLIB tomlplusplus::tomlplusplus)

foreach(name numpy text given toml seg2 uff octave comsol)
  add_executable(fuzz_${name} ${name}_fuzz.cpp)
  target_link_libraries(fuzz_${name} PRIVATE parsers)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer ${sanitizers})
endforeach()
