# What building Headwater takes, from conda-forge, on Linux and without root: see docs/building.md.
name: headwater
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Tools. The compilers set CC, CXX and FC on activation.
  - cmake
  - gfortran_linux-64
  - gxx_linux-64
  - make
  - ninja
  - pkg-config
  # The thin client
  - libabseil
  - libgrpc
  - libprotobuf
  # Drawing in process
  - libboost-devel
  - libhwy
  - liblbfgs
  - nlohmann_json
  - openssl
  # The server and the command line
  - cli11
  - expat
  - libpq
  - libsqlite
  - libzip
  - prometheus-cpp
  - spdlog
  - zlib
  # The Python packages
  - pip
  - python
