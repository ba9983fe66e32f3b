# The newest versions that conda-forge has, for `./run current`, `python` and `lint`.
channels: [conda-forge, nodefaults]
dependencies:
  - gxx
  - clangxx 22.*
  - compiler-rt
  - clang-tools 22.*  # Each version of clang-tidy adds checks, and needs the headers of its own clang.
  - cmake >=4
  - make
  - eigen >=5
  - catch2 >=3
  - libmujoco >=3.5
  - nlohmann_json
  - cli11
  - tomlplusplus
  - benchmark
  - openmpi >=5
  - python
  - pip
  - nanobind
  - scikit-build-core
  - gymnasium
  - mujoco-python
  - imageio
  - tqdm
  - pandas
  - safetensors
  - mypy
