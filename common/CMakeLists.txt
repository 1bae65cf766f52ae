sdpinn_library(common)
sdpinn_sources(sdpinn_common samples 2
  data.cpp
  mask.cpp
  observation.cpp
  regions.cpp
  numerics/fft.cpp
  files/arrays/array.cpp
  files/formats/cells.cpp
  files/arrays/numbers.cpp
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
  files/formats/comsol_contents.cpp
  files/arrays/contents.cpp
  files/formats/foreign.cpp
  files/formats/formats.cpp
  files/formats/hdf5_attributes.cpp
  files/formats/hdf5_contents.cpp
  files/formats/hdf5_file.cpp
  files/formats/hdf5_reading.cpp
  files/input_log.cpp
  files/formats/mat73_contents.cpp
  files/formats/mat_contents.cpp
  files/formats/netcdf_contents.cpp
  files/formats/numpy_contents.cpp
  files/formats/octave_contents.cpp
  files/geometry/point_lists.cpp
  files/read_dataset.cpp
  files/geometry/regridding.cpp
  files/formats/table.cpp
  files/formats/text_contents.cpp
  files/arrays/units.cpp
  files/formats/zip.cpp)
sdpinn_sources(sdpinn_common fields 1
  files/geometry/transposition.cpp
  files/geometry/axes.cpp
  files/geometry/axis_orders.cpp
  files/geometry/axis_hints.cpp
  files/geometry/coordinates.cpp
  files/reading_summary.cpp
  files/field_kind.cpp
  files/finishing.cpp
  files/geometry/sample_positions.cpp
  files/side_data/known_sources.cpp
  files/side_data/coefficients.cpp
  files/side_data/masks.cpp
  files/mending/phases.cpp
  files/geometry/scanner_frame.cpp
  files/recording.cpp
  files/mending/serpentine.cpp
  files/series.cpp
  files/side_data/side_array.cpp
  files/geometry/spacings.cpp
  files/geometry/stated_axes.cpp
  files/mending/timing.cpp
  files/arrays/view.cpp)
include(files/formats/images/sources.cmake)
include(files/stored/sources.cmake)
include(files/formats/surveys/sources.cmake)
sdpinn_sources(sdpinn_common texts 1
  equation.cpp
  text.cpp
  wording.cpp
  program/options.cpp
  program/summary.cpp
  program/terminal.cpp
  program/toml_file.cpp)
include(laws/sources.cmake)
sdpinn_sources(sdpinn_common stepper default numerics/stepper.cpp)
# Parsing flags takes no time, and optimising CLI11 takes a great deal.
sdpinn_sources(sdpinn_common command 0 program/command.cpp)
target_compile_definitions(sdpinn_common PRIVATE SDPINN_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdpinn_common PRIVATE
  Eigen3::Eigen PkgConfig::HWY PkgConfig::FFTW PkgConfig::MATIO PkgConfig::NETCDF PkgConfig::TIFF
  ${LZF_LIBRARY} HDF5::HDF5 PkgConfig::ZIP ZLIB::ZLIB CLI11::CLI11 tomlplusplus::tomlplusplus)

include(presentation.cmake)

sdpinn_program(sdpinn-inspect inspect_main.cpp sdpinn::common)
