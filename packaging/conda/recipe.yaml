# A conda package of the command and the library, for each MPI in variants.yaml. The command is:
#   rattler-build build --recipe packaging/conda --channel conda-forge
package:
  name: eagl
  version: 1.1.0

source:
  path: ../..

build:
  string: ${{ mpi }}_h${{ hash }}_0
  skip: win
  dynamic_linking:
    overlinking_behavior: error
  script:
    - cmake -S . -B conda-build -G Ninja $CMAKE_ARGS -DMPI_HOME="$PREFIX"
    - cmake --build conda-build --parallel "$CPU_COUNT"
    - cmake --install conda-build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.22
    - ninja
  host:
    - ${{ mpi }}
    - eigen >=3.4
    - tbb-devel
    - libhwy
    - libboost-headers
    - openblas
    - libopenblas
    - fmt
    - spdlog >=1.12
    - cli11
    - tomlplusplus
    - fast_float
    - xxhash
    - zlib
    - libiconv
    - hdf5 * nompi_*
    - libarchive
    - expat
    - readstat
  run:
    - librsvg
    - readstat  # its package does not declare this itself

tests:
  - script:
      - eagl --version
      - eagl run quick --out results

about:
  summary: Sparse precision matrix estimation and experiment runner
  license: MIT
  license_file: LICENSE
