find_package(doctest REQUIRED)

# The real .cu files, built by the host compiler against the stand-in runtime.
file(GLOB cuda_sources ${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu)
set_source_files_properties(${cuda_sources} PROPERTIES LANGUAGE CXX)
include_directories(BEFORE emulator)
add_cuda_backend(lbm_emulated)
target_sources(lbm_emulated PRIVATE emulator/runtime.cpp)
add_executable(lbm-gpu-emulated ../host/cli/main.cpp)
target_link_libraries(lbm-gpu-emulated PRIVATE lbm_host lbm_emulated)
