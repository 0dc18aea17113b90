add_library(lbm_kernels STATIC device/layout.cpp device/swept_cells.cpp cpu/cpu.cpp cpu/memory.cpp cpu/tiling.cpp
            cpu/vector_unit.cpp cpu/bandwidth.cpp)
target_link_libraries(lbm_kernels PUBLIC OpenMP::OpenMP_CXX)

# Checks that keep a cell update's temporaries in memory make it take many minutes to compile.
function(lighten_checks sweeps)
  if(LBM_FUZZ)  # no reader reaches them
    target_compile_options(${sweeps} PRIVATE -fno-sanitize=all)
  elseif(LBM_SANITIZE)
    target_compile_options(${sweeps} PRIVATE -O2 -g0 -fno-sanitize-address-use-after-scope
                           -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
endfunction()

# On x86 GCC orders instructions only after it has assigned the registers. Doing so before, too,
# gains up to 8 % in MRT flow and 12 % in two-phase flow, and costs other kernels up to 6 %.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT LBM_SANITIZE)
  set(early_scheduling -fschedule-insns -fsched-pressure)
  # `flatten` misses some lambdas, and a call to one makes the cumulant collision four times slower.
  set(inline_all -finline-limit=4000 --param=large-function-growth=10000 --param=inline-unit-growth=1000)
endif()

# One copy of the sweeps per precision and vector unit.
function(add_sweeps unit)
  foreach(stored double float Half)
    add_library(sweeps_${unit}_${stored} OBJECT cpu/sweeps.cpp)
    target_compile_definitions(sweeps_${unit}_${stored} PRIVATE LBM_STORED=${stored} LBM_UNIT=${unit})
    target_compile_options(sweeps_${unit}_${stored} PRIVATE -ffp-contract=fast -fno-math-errno -ftree-slp-vectorize
                           ${early_scheduling} ${inline_all} ${ARGN})
    lighten_checks(sweeps_${unit}_${stored})
    target_sources(lbm_kernels PRIVATE $<TARGET_OBJECTS:sweeps_${unit}_${stored}>)
  endforeach()
endfunction()

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_sweeps(baseline)
elseif(LBM_PORTABLE)
  add_sweeps(baseline)
  add_sweeps(avx2 -march=x86-64-v3)
  add_sweeps(avx512 -march=x86-64-v4)
  target_compile_definitions(lbm_kernels PRIVATE LBM_X86_DISPATCH)
else()
  add_sweeps(baseline -march=native)
  target_compile_options(lbm_kernels PRIVATE -march=native)
endif()

if(NOT CMAKE_CUDA_COMPILER)
  add_library(lbm_cuda STATIC cuda/absent.cpp)
  target_link_libraries(lbm_cuda PUBLIC lbm_kernels)
  return()
endif()
# The PTX is left uncompressed, so that the tests' simulator can read what a driver would.
set(nvcc_options --expt-relaxed-constexpr -Werror=cross-execution-space-call -Xfatbin=-compress=false ${cuda_code}
                 $<$<BOOL:${LBM_WERROR}>:-Werror=all-warnings>)
add_library(cuda_options INTERFACE)
target_compile_options(cuda_options INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
add_library(lbm_cuda STATIC cuda/backend.cu cuda/cards.cu cuda/sweep_plan.cpp)
target_link_libraries(lbm_cuda PUBLIC lbm_kernels PRIVATE cuda_options)
foreach(stored double float Half)
  add_library(lbm_cuda_${stored} OBJECT cuda/sweeps.cu)
  target_compile_definitions(lbm_cuda_${stored} PRIVATE LBM_STORED=${stored})
  target_link_libraries(lbm_cuda_${stored} PRIVATE cuda_options)
  target_sources(lbm_cuda PRIVATE $<TARGET_OBJECTS:lbm_cuda_${stored}>)
endforeach()
