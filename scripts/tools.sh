# Sourced from the top of the clone. Once scripts/build has set up the tools from conda-forge,
# build-tools is a link to them, and this puts them first.
if [[ -d build-tools ]]; then
  conda_tools=$(realpath build-tools)
  export PATH="$conda_tools/bin:$PATH" CMAKE_PREFIX_PATH="$conda_tools" MPI_HOME="$conda_tools"
  export PKG_CONFIG_PATH="$conda_tools/lib/pkgconfig" CUDACXX="$conda_tools/bin/nvcc"
  export CC="$conda_tools/bin/gcc" CXX="$conda_tools/bin/g++" CUDAHOSTCXX="$conda_tools/bin/g++"
fi
