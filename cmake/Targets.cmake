find_package(OpenMP REQUIRED COMPONENTS CXX)

if(SDPINN_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  # Eigen loads a complex float as a double, unaligned. The address sanitizer finds what the others would, and
  # without them the build takes a third less.
  add_compile_options(-fno-sanitize=alignment,null,nonnull-attribute,object-size,pointer-overflow,vptr)
  add_link_options(-fsanitize=address,undefined)
endif()

# What every library, program and test of the project has in common.
function(sdpinn_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
    BUILD_RPATH ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${SDPINN_WERROR}>:-Werror>)
  target_link_libraries(${target} PRIVATE fmt::fmt OpenMP::OpenMP_CXX)
endfunction()

# sdpinn_sources(TARGET GROUP LEVEL SOURCE...) adds sources that a release optimises at -OLEVEL. They are compiled as
# one file, which takes a third of the time, unless SDPINN_APART names the group. So within a group, names in
# anonymous namespaces have to differ.
function(sdpinn_sources target group level)
  set(sources ${ARGN})
  list(LENGTH sources count)
  if(count GREATER 1 AND NOT group IN_LIST SDPINN_APART)
    list(TRANSFORM sources REPLACE ".+" "#include \"${CMAKE_CURRENT_SOURCE_DIR}/\\0\"  // NOLINT(bugprone-suspicious-include)\n")
    string(JOIN "" text ${sources})
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/${group}_group.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "${text}" @ONLY)
  endif()
  target_sources(${target} PRIVATE ${sources})
  if(NOT level STREQUAL "default")
    set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O${level}>)
  endif()
endfunction()

# sdpinn_library(NAME) makes sdpinn::NAME, whose public headers are in ./include.
function(sdpinn_library name)
  add_library(sdpinn_${name} STATIC)
  add_library(sdpinn::${name} ALIAS sdpinn_${name})
  set_target_properties(sdpinn_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(sdpinn_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  sdpinn_configure(sdpinn_${name})
endfunction()

# sdpinn_program(NAME MAIN LIBRARY...) makes bin/NAME.
function(sdpinn_program name main)
  add_executable(${name} ${main})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_link_libraries(${name} PRIVATE ${ARGN})
  # The work is done in the libraries.
  target_compile_options(${name} PRIVATE -O0)
  sdpinn_configure(${name})
endfunction()
