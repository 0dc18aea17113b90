# A CUDA runtime that runs the program's own PTX on the CPU. docs/architecture.md describes it.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "_mpi\\.cpp$")
add_library(ptxrun OBJECT ${sources})
set_target_properties(ptxrun PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(arithmetic.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(ptxrun SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
# Only the products and sums that the PTX fuses may be fused.
target_compile_options(ptxrun PRIVATE -O2 -ffp-contract=off -fno-math-errno -fopenmp-simd)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT LBM_PORTABLE)
  target_compile_options(ptxrun PRIVATE -march=native)
endif()
target_link_libraries(ptxrun PUBLIC ${CMAKE_DL_LIBS})

add_executable(lbm-gpu-ptx ${PROJECT_SOURCE_DIR}/host/cli/main.cpp)
target_link_libraries(lbm-gpu-ptx PRIVATE lbm_host lbm_cuda ptxrun)
set_target_properties(lbm-gpu-ptx PROPERTIES ENABLE_EXPORTS ON)  # for the callers in a trace
if(MPI_CXX_FOUND)
  target_sources(lbm-gpu-ptx PRIVATE cuda_aware_mpi.cpp)
  target_link_libraries(lbm-gpu-ptx PRIVATE MPI::MPI_CXX)
endif()

file(GLOB probes CONFIGURE_DEPENDS probe*.cu)
add_executable(ptxrun-probe ${probes})
target_compile_options(ptxrun-probe PRIVATE -fmad=false)
target_link_libraries(ptxrun-probe PRIVATE cuda_options ptxrun)
