# A project of its own, since it needs Clang and instruments everything. See README.md.
cmake_minimum_required(VERSION 3.22)
project(sdpinn_fuzz LANGUAGES C CXX)

get_filename_component(root ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)
include(${root}/cmake/Dependencies.cmake)

set(CMAKE_CXX_STANDARD 20)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link ${sanitizers})

add_library(parsers STATIC)
set_target_properties(parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
# Each folder is compiled as one file.
foreach(folder files files/arrays files/formats files/formats/images files/formats/surveys files/geometry
    files/mending files/side_data files/stored signal)
  file(GLOB sources CONFIGURE_DEPENDS ${root}/common/${folder}/*.cpp)
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  target_sources(parsers PRIVATE ${sources})
endforeach()
set(others data equation mask observation quantity regions text wording numerics/fft program/options)
list(TRANSFORM others REPLACE ".+" "${root}/common/\\0.cpp")
set_source_files_properties(${others} PROPERTIES UNITY_GROUP others)
target_sources(parsers PRIVATE ${others} ${root}/common/program/toml_file.cpp)
target_include_directories(parsers SYSTEM PRIVATE ${NIFTI_INCLUDE_DIR})
target_include_directories(parsers PUBLIC ${root} ${root}/common/include)
target_compile_definitions(parsers PRIVATE SDPINN_VERSION="fuzz")
# As in a release: toml++ asserts on some bad input that it then reports properly.
set_source_files_properties(${root}/common/program/toml_file.cpp PROPERTIES COMPILE_DEFINITIONS NDEBUG)
target_link_libraries(parsers PUBLIC
  Eigen3::Eigen fmt::fmt PkgConfig::CAIRO PkgConfig::FFTW PkgConfig::MATIO PkgConfig::NETCDF PkgConfig::TIFF ${LZF_LIBRARY}
  ${SDPINN_IMAGE_LIBRARIES} HDF5::HDF5 PkgConfig::ZIP ZLIB::ZLIB nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)

file(GLOB harnesses CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} *_fuzz.cpp)
list(TRANSFORM harnesses REPLACE "_fuzz.cpp" "")
foreach(name ${harnesses})
  add_executable(fuzz_${name} ${name}_fuzz.cpp)
  target_link_libraries(fuzz_${name} PRIVATE parsers)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer ${sanitizers})
endforeach()
