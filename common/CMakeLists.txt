sdpinn_library(common)
sdpinn_sources(sdpinn_common samples 2
  data.cpp
  mask.cpp
  observation.cpp
  regions.cpp
  files/array.cpp
  files/cells.cpp
  files/numbers.cpp
  files/screening.cpp
  signal/band_pass.cpp
  signal/condense.cpp
  signal/decimate.cpp
  signal/spectrum.cpp
  signal/tone.cpp
  signal/traces.cpp
  signal/wave_spectrum.cpp
  signal/wavenumber.cpp)
sdpinn_sources(sdpinn_common phases 2
  signal/period.cpp
  signal/phase_signs.cpp
  signal/slice_lag.cpp
  signal/slopes_to_map.cpp
  signal/unwrap.cpp)
# The readers wait for the disk, so they are built for a short compile time.
sdpinn_sources(sdpinn_common files 1
  files/atomic_file.cpp
  files/comsol_contents.cpp
  files/contents.cpp
  files/foreign.cpp
  files/formats.cpp
  files/hdf5_attributes.cpp
  files/hdf5_contents.cpp
  files/hdf5_file.cpp
  files/hdf5_reading.cpp
  files/input_log.cpp
  files/mat73_contents.cpp
  files/mat_contents.cpp
  files/netcdf_contents.cpp
  files/numpy_contents.cpp
  files/octave_contents.cpp
  files/points.cpp
  files/read_dataset.cpp
  files/rearrange.cpp
  files/table.cpp
  files/text_contents.cpp
  files/units.cpp
  files/zip.cpp)
sdpinn_sources(sdpinn_common fields 1
  files/arrangement.cpp
  files/axes.cpp
  files/axis_orders.cpp
  files/clues.cpp
  files/coordinates.cpp
  files/echo.cpp
  files/field_kind.cpp
  files/finishing.cpp
  files/layout.cpp
  files/known_sources.cpp
  files/maps.cpp
  files/mask_reading.cpp
  files/phases.cpp
  files/placement.cpp
  files/recording.cpp
  files/serpentine.cpp
  files/series.cpp
  files/side_array.cpp
  files/spacings.cpp
  files/stated_axes.cpp
  files/timing.cpp
  files/view.cpp)
include(files/images/sources.cmake)
include(files/stored/sources.cmake)
include(files/surveys/sources.cmake)
sdpinn_sources(sdpinn_common texts 1
  equation.cpp
  text.cpp
  wording.cpp
  program/options.cpp
  program/terminal.cpp
  program/toml_file.cpp)
include(laws/sources.cmake)
sdpinn_sources(sdpinn_common stepper default stepper.cpp)
# Parsing flags takes no time, and optimising CLI11 takes a great deal.
sdpinn_sources(sdpinn_common command 0 program/command.cpp)
target_compile_definitions(sdpinn_common PRIVATE SDPINN_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdpinn_common PRIVATE
  Eigen3::Eigen PkgConfig::HWY PkgConfig::FFTW PkgConfig::MATIO PkgConfig::NETCDF PkgConfig::TIFF
  ${LZF_LIBRARY} HDF5::HDF5 ZLIB::ZLIB CLI11::CLI11 tomlplusplus::tomlplusplus)

include(presentation.cmake)

sdpinn_program(sdpinn-inspect inspect_main.cpp sdpinn::common)
