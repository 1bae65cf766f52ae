# The reference alone, against the LibTorch of an installed PyTorch. scripts/check-gpu builds and runs it.
cmake_minimum_required(VERSION 3.18)
project(sdpinn_gpu_check CXX)
set(CMAKE_CXX_STANDARD 20)

# PyTorch's own package file would ask for a CUDA compiler, which linking does not need.
set(TORCH_INCLUDE_FOLDERS "" CACHE STRING "Those of ATen and of the C++ frontend")
set(TORCH_LIBRARY_FOLDER "" CACHE PATH "With libtorch.so")
set(TORCH_CXX11_ABI 1 CACHE STRING "As torch._C._GLIBCXX_USE_CXX11_ABI is")

add_executable(check check.cpp ../../recover/pinn/reference.cpp)
target_include_directories(check PRIVATE ../..)
target_include_directories(check SYSTEM PRIVATE ${TORCH_INCLUDE_FOLDERS})
target_compile_definitions(check PRIVATE _GLIBCXX_USE_CXX11_ABI=${TORCH_CXX11_ABI})
target_link_directories(check PRIVATE ${TORCH_LIBRARY_FOLDER})
# No symbol of libtorch is used, but it loads the library that has the GPU's operations.
target_link_libraries(check PRIVATE -Wl,--no-as-needed torch torch_cpu c10 -Wl,--allow-shlib-undefined)
