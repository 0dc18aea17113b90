if(LBM_FUZZ)
  add_executable(fuzzers fuzzers.cpp)
  target_link_libraries(fuzzers PRIVATE lbm_host lbm_cuda -fsanitize=fuzzer)
  return()
endif()

find_package(doctest REQUIRED)

function(add_test_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PUBLIC lbm_host doctest::doctest Eigen3::Eigen)
  target_compile_definitions(${name} PRIVATE LBM_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" LBM_BUILD_FOLDER="${CMAKE_BINARY_DIR}"
                             LBM_HAS_SIMULATOR=$<BOOL:${has_ptx}>)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

add_test_objects(test_support support/harness.cpp support/part_files.cpp support/random_case.cpp support/main.cpp kernels/cuda_test.cpp)
file(GLOB literal_sources CONFIGURE_DEPENDS support/literal_*.cpp)
add_test_objects(literal_solver ${literal_sources})
target_compile_options(literal_solver PRIVATE -O1)
file(GLOB host_tests CONFIGURE_DEPENDS host/*.cpp)
add_test_objects(test_cases kernels/kernels_test.cpp kernels/stability_test.cpp ${host_tests})
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(lbm-tests)
target_link_libraries(lbm-tests PRIVATE test_support literal_solver test_cases lbm_host lbm_cuda)
add_dependencies(lbm-tests lbm-gpu)
set(suites kernels stability precision defaults physics fast wetting bodies solids parts reading steady study sweep cases program reports checkpoints docs)
if(has_ptx)
  add_subdirectory(ptxrun)
  target_sources(test_cases PRIVATE kernels/simulator_test.cpp kernels/traffic_test.cpp kernels/sectors_test.cpp)
  target_link_libraries(lbm-tests PRIVATE ptxrun)
  add_dependencies(lbm-tests lbm-gpu-ptx ptxrun-probe)
  list(PREPEND suites cuda simulator)
else()
  message(STATUS "The tests on a simulated GPU are left out: they need nvcc, and PTX among its architectures")
  target_link_libraries(lbm-tests PRIVATE ${cuda_runtime})
endif()
foreach(suite IN LISTS suites)
  add_test(NAME ${suite} COMMAND lbm-tests --test-suite=${suite})
endforeach()
add_test(NAME engineering-cases COMMAND python3 ${PROJECT_SOURCE_DIR}/scripts/try_cases.py $<TARGET_FILE:lbm-gpu>
                                        --seeds 0 18 --jobs 1)
add_test(NAME steady-cases COMMAND python3 ${PROJECT_SOURCE_DIR}/scripts/compare_steady.py $<TARGET_FILE:lbm-gpu>
                                   --seeds 16 28 --jobs 1)
add_test(NAME error-bars COMMAND python3 ${PROJECT_SOURCE_DIR}/scripts/score_bars.py $<TARGET_FILE:lbm-gpu>
                                 --modes default ratio acoustic single --sample 1 3 --jobs 1)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_BUILD_TYPE STREQUAL Release AND NOT LBM_SANITIZE)
  # A function left out of line is slow, and the linker could share it between vector units.
  add_test(NAME inlined-sweeps COMMAND ${CMAKE_NM} --demangle $<TARGET_OBJECTS:sweeps_baseline_double>
                                       $<TARGET_OBJECTS:sweeps_baseline_float> $<TARGET_OBJECTS:sweeps_baseline_Half>)
  set_tests_properties(inlined-sweeps PROPERTIES FAIL_REGULAR_EXPRESSION " W ;}::operator\\(\\)[^:]* const\n")
endif()
if(MPI_CXX_FOUND)
  add_test(NAME ranks COMMAND lbm-tests --test-suite=ranks)
  set_tests_properties(ranks PROPERTIES RUN_SERIAL ON)  # ranks that share a core with other work crawl
endif()

if(CMAKE_CUDA_COMPILER)
  add_executable(lbm-gpu-tests)
  target_link_libraries(lbm-gpu-tests PRIVATE test_support lbm_host lbm_cuda ${cuda_runtime})
  add_test(NAME cuda-on-a-gpu COMMAND lbm-gpu-tests)
  set_tests_properties(cuda-on-a-gpu PROPERTIES SKIP_RETURN_CODE 77)
  add_test(NAME compiled-kernels COMMAND python3 ${PROJECT_SOURCE_DIR}/scripts/check_kernels.py ${CMAKE_CUDA_COMPILER})
endif()

# Tests run side by side, so their threads must not spin while they wait.
get_directory_property(all_tests TESTS)
set_tests_properties(${all_tests} PROPERTIES ENVIRONMENT "OMP_WAIT_POLICY=passive;OMP_NUM_THREADS=1")
if(LBM_SANITIZE AND MPI_CXX_FOUND)
  # Only the slow unwinder can trace an allocation in one of Open MPI's plug-ins back to it.
  set_property(TEST ranks APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=fast_unwind_on_malloc=0
               LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/mpi_leaks.txt:print_suppressions=0)
endif()
