# How the project's own programs are built. None of this reaches a user of rpg::rpg.

option(RPG_NATIVE "Build the programs for this machine's processor (-march=native)" ON)
option(RPG_WERROR "Make warnings in the programs errors" OFF)
set(RPG_SANITIZE "" CACHE STRING "Sanitizers for the programs: address,undefined or thread")
option(RPG_QUICK_BUILD "Compile the short programs and rpg_bench as one file, at -O1" OFF)
option(RPG_MUJOCO "Build the robots, if MuJoCo is found" ON)
option(RPG_MPI "Let the programs run on several ranks, if MPI is found" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(nlohmann_json 3.10 REQUIRED)
add_library(rpg_program INTERFACE)
target_link_libraries(rpg_program INTERFACE rpg::io)
target_include_directories(rpg_program INTERFACE ${PROJECT_SOURCE_DIR}/examples)
if(NOT MSVC)
  target_compile_options(rpg_program INTERFACE -Wall -Wextra $<$<BOOL:${RPG_WERROR}>:-Werror>)
endif()

if(RPG_SANITIZE)
  target_compile_options(rpg_program INTERFACE -fsanitize=${RPG_SANITIZE} -fno-sanitize-recover=all
    $<$<CXX_COMPILER_ID:Clang>:-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitize-ignore.txt>)
  target_link_options(rpg_program INTERFACE -fsanitize=${RPG_SANITIZE})
endif()

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native RPG_HAS_MARCH_NATIVE)
if(RPG_NATIVE AND RPG_HAS_MARCH_NATIVE AND NOT CMAKE_CXX_FLAGS MATCHES "-march=")
  target_compile_options(rpg_program INTERFACE -march=native)
endif()

if(RPG_MUJOCO)
  include(${CMAKE_CURRENT_LIST_DIR}/mujoco.cmake)
endif()
if(mujoco_FOUND)
  set(rpg_installed_models ${CMAKE_INSTALL_DATADIR}/rpg/models)
  file(RELATIVE_PATH models_from_bin
       ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/rpg/models)
  target_link_libraries(rpg_program INTERFACE rpg_mujoco)
  target_compile_definitions(rpg_program INTERFACE RPG_WITH_MUJOCO
    RPG_MODEL_DIR="${PROJECT_SOURCE_DIR}/examples/mujoco/models"
    RPG_MODELS_FROM_BIN="${models_from_bin}")
endif()

if(RPG_MPI)
  set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's C++ bindings, which rpg does not use")
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(MPI_FOUND)
  target_link_libraries(rpg_program INTERFACE rpg::mpi)
  target_compile_definitions(rpg_program INTERFACE RPG_WITH_MPI)
else()
  message(STATUS "rpg: building without MPI")
endif()

function(rpg_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE rpg_program)
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/short_programs.cmake)

# Compiles the files of each UNITY_GROUP as one. With no core to spare, one group of all is quicker.
function(rpg_build_in_groups program)
  set_target_properties(${program} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  if(cores GREATER 2)
    set_target_properties(${program} PROPERTIES UNITY_BUILD_MODE GROUP)
  endif()
endfunction()

# A target that compiles several programs as one file, and does not link them. Each main() is given
# a name of its own.
function(rpg_add_unlinked_programs name)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL)
  target_link_libraries(${name} PRIVATE rpg_program)
  target_compile_definitions(${name} PRIVATE main=RPG_PROGRAM)
  set_target_properties(${name} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 UNITY_BUILD_UNIQUE_ID RPG_PROGRAM
    UNITY_BUILD_CODE_BEFORE_INCLUDE [[#pragma GCC diagnostic ignored "-Wreturn-type"]])
endfunction()

# clang-tidy spends most of its time in Eigen. So it reads the examples and the benchmarks as one
# file, which is never built.
function(rpg_lint_together)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "" "SOURCES;TARGETS")
  if(NOT TARGET rpg_for_lint)
    rpg_add_unlinked_programs(rpg_for_lint)
  endif()
  target_sources(rpg_for_lint PRIVATE ${given_SOURCES})
  foreach(program IN LISTS given_TARGETS)
    get_target_property(sources ${program} SOURCES)
    get_target_property(libraries ${program} LINK_LIBRARIES)
    target_sources(rpg_for_lint PRIVATE ${sources})
    target_link_libraries(rpg_for_lint PRIVATE ${libraries})
    set_target_properties(${program} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
endfunction()
