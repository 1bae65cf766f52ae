sdpinn_tests(common
  SOURCES
    bad_input_test.cpp
    condense_test.cpp
    numerics_test.cpp
    options_test.cpp
    reading_test.cpp
    spectrum_test.cpp
    stored_format_test.cpp
    text_reading_test.cpp
    toml_test.cpp
  LIBRARIES sdpinn::common PkgConfig::HWY PkgConfig::MATIO)
