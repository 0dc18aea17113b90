# All that lbm-gpu needs, from conda-forge, for machines without root or apt. scripts/build uses it.
name: lbm-gpu
channels:
  - conda-forge
  - nodefaults
dependencies:
  # CUDA 12.9 builds for every GPU from the V100 to the RTX 50 series, and runs on drivers from 525.
  - cuda-nvcc=12.9
  - cuda-cudart-dev=12.9
  - gcc=14  # the newest that this nvcc takes
  - gxx=14
  - cmake
  - ninja
  - pkg-config
  - python
  - cli11
  - doctest
  - eigen
  - fmt
  - libiconv
  - libtiff
  - muparser
  - nlohmann_json
  - openmpi
  - udunits2
  - vtk-base
  - zlib
  # VTK's CMake package asks for these.
  - vtk-io-ffmpeg
  - tbb-devel
