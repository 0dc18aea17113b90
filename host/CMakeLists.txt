file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/(main|[a-z_]*_mpi|ranks_single)\\.cpp$")

file(GLOB_RECURSE embedded CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/cases/*.json ${PROJECT_SOURCE_DIR}/cases/*.csv
     ${PROJECT_SOURCE_DIR}/cases/*.gz ${PROJECT_SOURCE_DIR}/data/*)
list(FILTER embedded EXCLUDE REGEX "\\.out/")
list(TRANSFORM embedded PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE embedded_paths)
add_custom_command(
  OUTPUT resources.cpp
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} "-DFILES=${embedded}" -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=resources.cpp -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${embedded_paths} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)

add_library(lbm_host STATIC ${sources} resources.cpp)
# A floor is compiled as one unit, as most of the time goes on the libraries' headers.
set_target_properties(lbm_host PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  file(RELATIVE_PATH below ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  string(REGEX MATCH "^[a-z]+" group ${below})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  if(group MATCHES "cli|run|study")  # no loops over cells, and half the time to compile
    set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/lbm_host.dir/Unity/unity_${group}_cxx.cxx
                                PROPERTIES COMPILE_OPTIONS -O0)
  endif()
endforeach()
target_link_libraries(lbm_host
  PUBLIC lbm_kernels fmt::fmt nlohmann_json::nlohmann_json ${VTK_LIBRARIES}
  PRIVATE CLI11::CLI11 Eigen3::Eigen Iconv::Iconv PkgConfig::muparser TIFF::TIFF ZLIB::ZLIB ${udunits_library})

if(MPI_CXX_FOUND)
  target_sources(lbm_host PRIVATE base/ranks_mpi.cpp base/grid_file_mpi.cpp)
  target_link_libraries(lbm_host PRIVATE MPI::MPI_CXX)
else()
  message(STATUS "MPI is left out: it needs LBM_MPI=ON and libopenmpi-dev")
  target_sources(lbm_host PRIVATE base/ranks_single.cpp)
endif()
