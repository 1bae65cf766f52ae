find_package(Catch2 2.13 REQUIRED)
include(Catch)

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2)
target_compile_options(test_main PRIVATE -O0 -fno-sanitize=all)
sdpinn_configure(test_main)

# A case is tagged [slow] if it takes about a second or more, or loads LibTorch.
if(SDPINN_SANITIZE)
  set(chosen_tests TEST_SPEC "~[slow]")
endif()

# sdpinn_tests(NAME SOURCES ... LIBRARIES ...) makes test_NAME and gives each of its cases to CTest.
function(sdpinn_tests name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name})
  sdpinn_sources(test_${name} test_${name} default ${ARG_SOURCES})
  target_link_libraries(test_${name} PRIVATE test_main ${ARG_LIBRARIES})
  # Catch2's macros are slow to optimise, and the work is done in the libraries.
  target_compile_options(test_${name} PRIVATE -O0)
  target_compile_definitions(test_${name} PRIVATE
    SDPINN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SDPINN_BIN_DIR="${PROJECT_BINARY_DIR}/bin")
  sdpinn_configure(test_${name})
  catch_discover_tests(test_${name} ${chosen_tests} TEST_PREFIX "${name}: " PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
endfunction()

add_subdirectory(common)
add_subdirectory(simulate)
add_subdirectory(baselines)
add_subdirectory(recover)
add_subdirectory(pipelines)
