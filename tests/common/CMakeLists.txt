sdpinn_tests(common
  SOURCES
    features_test.cpp
    numerics_test.cpp
    files/bad_input_test.cpp
    files/reading_test.cpp
    files/stored_format_test.cpp
    files/text_reading_test.cpp
    laws/laws_test.cpp
    numerics/tools_test.cpp
    program/options_test.cpp
    program/toml_test.cpp
    signal/condense_test.cpp
    signal/phase_test.cpp
    signal/spectrum_test.cpp
  LIBRARIES sdpinn::common Eigen3::Eigen PkgConfig::HWY PkgConfig::MATIO)
