cmake_minimum_required(VERSION 3.21)
project(rpg VERSION 1.2.0 LANGUAGES CXX
        DESCRIPTION "Reinforcement learning from data that cannot be trusted")

option(RPG_BUILD_EXAMPLES "Build the examples and the rpg program" ${PROJECT_IS_TOP_LEVEL})
option(RPG_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RPG_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(RPG_INSTALL "Install the headers and the CMake package" ${PROJECT_IS_TOP_LEVEL})

if(NOT TARGET Eigen3::Eigen)
  # Asking find_package for 3.4 would turn down every later major version.
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "rpg needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
  endif()
endif()
find_package(Threads REQUIRED)

include(GNUInstallDirs)
add_library(rpg INTERFACE)
add_library(rpg::rpg ALIAS rpg)
target_include_directories(rpg INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(rpg INTERFACE cxx_std_20)
target_link_libraries(rpg INTERFACE Eigen3::Eigen Threads::Threads)

# Only a program that links rpg::io needs nlohmann-json.
if(NOT TARGET nlohmann_json::nlohmann_json)
  find_package(nlohmann_json 3.10 QUIET)
endif()
add_library(rpg_io INTERFACE)
add_library(rpg::io ALIAS rpg_io)
set_target_properties(rpg_io PROPERTIES EXPORT_NAME io)
target_link_libraries(rpg_io INTERFACE rpg nlohmann_json::nlohmann_json)

# A program that links rpg::mpi finds MPI itself, so that no other pays for the search.
add_library(rpg_mpi INTERFACE)
add_library(rpg::mpi ALIAS rpg_mpi)
set_target_properties(rpg_mpi PROPERTIES EXPORT_NAME mpi)
target_link_libraries(rpg_mpi INTERFACE rpg MPI::MPI_CXX)

# The same library, with its bodies built once and not in every source file.
include(cmake/compiled.cmake)
rpg_add_compiled_library(rpg_compiled ${PROJECT_SOURCE_DIR}/include)
add_library(rpg::compiled ALIAS rpg_compiled)

if(RPG_INSTALL)
  include(cmake/install.cmake)
endif()

if(RPG_BUILD_EXAMPLES OR RPG_BUILD_TESTS OR RPG_BUILD_BENCHMARKS)
  include(cmake/programs.cmake)
endif()
if(RPG_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(RPG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(RPG_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
