sdpinn_library(common
  data.cpp
  equation.cpp
  stepper.cpp
  text.cpp
  files/array.cpp
  files/atomic_file.cpp
  files/cells.cpp
  files/contents.cpp
  files/hdf5_attributes.cpp
  files/hdf5_contents.cpp
  files/hdf5_file.cpp
  files/layout.cpp
  files/maps.cpp
  files/mat_contents.cpp
  files/numpy_contents.cpp
  files/read_dataset.cpp
  files/screening.cpp
  files/stored_format.cpp
  files/table.cpp
  files/text_contents.cpp
  files/zip.cpp
  program/command.cpp
  program/options.cpp
  program/terminal.cpp
  program/toml_file.cpp
  signal/band_pass.cpp
  signal/condense.cpp
  signal/decimate.cpp
  signal/spectrum.cpp
  signal/traces.cpp
  signal/wavenumber.cpp)
target_compile_definitions(sdpinn_common PRIVATE SDPINN_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdpinn_common PRIVATE
  PkgConfig::HWY PkgConfig::FFTW PkgConfig::MATIO HDF5::HDF5 ZLIB::ZLIB CLI11::CLI11 tomlplusplus::tomlplusplus)
# Parsing flags takes no time, and optimising CLI11 takes a great deal.
set_source_files_properties(program/command.cpp PROPERTIES COMPILE_OPTIONS -O0)

include(presentation.cmake OPTIONAL)
