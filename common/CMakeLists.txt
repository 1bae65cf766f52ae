sdpinn_library(common
  array.cpp
  atomic_file.cpp
  band_pass.cpp
  command.cpp
  condense.cpp
  data.cpp
  decimate.cpp
  equation.cpp
  hdf5_attributes.cpp
  hdf5_file.cpp
  options.cpp
  reading/cells.cpp
  reading/contents.cpp
  reading/hdf5_contents.cpp
  reading/layout.cpp
  reading/maps.cpp
  reading/mat_contents.cpp
  reading/numpy_contents.cpp
  reading/read_dataset.cpp
  reading/screening.cpp
  reading/table.cpp
  reading/text_contents.cpp
  reading/zip.cpp
  spectrum.cpp
  stepper.cpp
  stored_format.cpp
  terminal.cpp
  text.cpp
  toml_file.cpp
  traces.cpp
  wavenumber.cpp)
target_compile_definitions(sdpinn_common PRIVATE SDPINN_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdpinn_common PRIVATE
  PkgConfig::HWY PkgConfig::FFTW PkgConfig::MATIO HDF5::HDF5 ZLIB::ZLIB CLI11::CLI11 tomlplusplus::tomlplusplus)
# Parsing flags takes no time, and optimising CLI11 takes a great deal.
set_source_files_properties(command.cpp PROPERTIES COMPILE_OPTIONS -O0)

include(presentation.cmake OPTIONAL)
