cmake_minimum_required(VERSION 3.22)
project(simulate_and_recover LANGUAGES CXX)

set(SDPINN_GIT_URL "" CACHE STRING "Build sdpinn from this repository, in place of an installed package")
if(SDPINN_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sdpinn GIT_REPOSITORY "${SDPINN_GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(sdpinn)
else()
  find_package(sdpinn 0.1 REQUIRED)
endif()

add_executable(simulate_and_recover main.cpp)
target_link_libraries(simulate_and_recover PRIVATE sdpinn::sdpinn)
