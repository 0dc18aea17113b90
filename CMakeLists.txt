cmake_minimum_required(VERSION 3.22)
project(lbm-gpu VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Lattice Boltzmann solver for flow, heat and two-phase flow in SI units")

option(LBM_CUDA "Build the CUDA back end if nvcc is found" ON)
option(LBM_MPI "Build with MPI if it is found" ON)
option(LBM_PORTABLE "Run on any processor of this architecture, not only this one" OFF)
option(LBM_TESTS "Build the tests" ON)
option(LBM_WERROR "Treat warnings as errors" OFF)
option(LBM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(LBM_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "" FORCE)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
include_directories(${PROJECT_SOURCE_DIR})

set(warnings -Wall -Wextra $<$<BOOL:${LBM_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 raises these falsely, in the AVX-512 intrinsics and in std::string.
  list(APPEND warnings -Wno-maybe-uninitialized -Wno-restrict)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${warnings}>")
if(LBM_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
                      $<$<BOOL:${LBM_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_path(xsimd_headers xsimd/xsimd.hpp REQUIRED)  # its CMake package links a library that it lacks
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(VTK REQUIRED COMPONENTS IOXML IOGeometry IOImage)
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
find_library(udunits_library udunits2 REQUIRED)

include(cmake/Cuda.cmake)
add_subdirectory(kernels)
add_subdirectory(host)

add_executable(lbm-gpu host/cli/main.cpp)
target_link_libraries(lbm-gpu PRIVATE lbm_host lbm_cuda)

if(LBM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/Package.cmake)
