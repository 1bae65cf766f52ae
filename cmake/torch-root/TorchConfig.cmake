# Answers find_package(Torch) with the LibTorch in SDPINN_TORCH_ROOT. A wheel's own package will not do: it asks
# for the CUDA toolkit, and its include folder holds copies of fmt and oneDNN that hide the system's.
if(NOT EXISTS "${SDPINN_TORCH_ROOT}/lib/libtorch_cpu.so")
  message(FATAL_ERROR "SDPINN_TORCH_ROOT is '${SDPINN_TORCH_ROOT}', which has no lib/libtorch_cpu.so")
endif()
file(STRINGS "${SDPINN_TORCH_ROOT}/share/cmake/Torch/TorchConfig.cmake" old_abi REGEX "CXX11_ABI=0")
if(old_abi)
  message(FATAL_ERROR "This LibTorch has the old C++ ABI, unlike the other libraries; use a newer one")
endif()

set(headers "${PROJECT_BINARY_DIR}/torch-include")
file(MAKE_DIRECTORY "${headers}")
foreach(folder ATen c10 caffe2 torch)
  file(CREATE_LINK "${SDPINN_TORCH_ROOT}/include/${folder}" "${headers}/${folder}" SYMBOLIC)
endforeach()
set(TORCH_INCLUDE_DIRS "${headers}" "${headers}/torch/csrc/api/include")
set(TORCH_LIBRARIES torch)

if(NOT TARGET torch)
  add_library(torch INTERFACE IMPORTED GLOBAL)
  target_include_directories(torch INTERFACE ${TORCH_INCLUDE_DIRS})
  # libtorch.so exports nothing, and is there to load the CUDA kernels if the build has them. As flags and not
  # paths, they spare a warning about the wheel's libgomp, which then rightly serves the whole process.
  set(lib "${SDPINN_TORCH_ROOT}/lib")
  target_link_libraries(torch INTERFACE "-Wl,-rpath,${lib}"
    "-Wl,--push-state,--no-as-needed,${lib}/libtorch.so,${lib}/libtorch_cpu.so,${lib}/libc10.so,--pop-state")
endif()
