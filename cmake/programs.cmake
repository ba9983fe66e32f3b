# How the project's own programs are built. None of this reaches a user of the library.

option(RPG_NATIVE "Build the programs for this machine's processor (-march=native)"
       ${PROJECT_IS_TOP_LEVEL})
option(RPG_WERROR "Make warnings in the programs errors" OFF)
option(RPG_ASSERTIONS "Keep Eigen's assertions in every type of build" OFF)
set(RPG_SANITIZE "" CACHE STRING "Sanitizers for the programs: address,undefined or thread")
option(RPG_MUJOCO "Build the robots, if MuJoCo is found" ON)
option(RPG_MPI "Let the programs run on several ranks, if MPI is found" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # A library that is not linked yet waits for no other.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# The flags that the programs and rpg::compiled share.
add_library(rpg_flags INTERFACE)
target_link_libraries(rpg_compiled PRIVATE rpg_flags)
set_target_properties(rpg_compiled PROPERTIES CXX_EXTENSIONS OFF EXPORT_COMPILE_COMMANDS ON)
if(NOT MSVC)
  target_compile_options(rpg_flags INTERFACE -Wall -Wextra $<$<BOOL:${RPG_WERROR}>:-Werror>
                         $<$<BOOL:${RPG_ASSERTIONS}>:-UNDEBUG>)
endif()

if(RPG_SANITIZE)
  target_compile_options(rpg_flags INTERFACE -fsanitize=${RPG_SANITIZE} -fno-sanitize-recover=all
    $<$<CXX_COMPILER_ID:Clang>:-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitize-ignore.txt>)
  target_link_options(rpg_flags INTERFACE -fsanitize=${RPG_SANITIZE})
  target_compile_options(rpg_compiled PRIVATE -O1)
  rpg_build_as_one_file(rpg_compiled)
endif()

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native RPG_HAS_MARCH_NATIVE)
if(RPG_NATIVE AND RPG_HAS_MARCH_NATIVE AND NOT CMAKE_CXX_FLAGS MATCHES "-march=")
  target_compile_options(rpg_flags INTERFACE -march=native)
endif()

find_package(nlohmann_json 3.10 REQUIRED)
add_library(rpg_program INTERFACE)
target_link_libraries(rpg_program INTERFACE rpg::compiled rpg::io rpg_flags)
target_include_directories(rpg_program INTERFACE ${PROJECT_SOURCE_DIR}/examples)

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

# The programs share one precompiled header, which spares each file the reading of rpg and Eigen.
file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(rpg_precompiled OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(rpg_precompiled PRIVATE rpg_program)
target_precompile_headers(rpg_precompiled PRIVATE <rpg/rpg.hpp> <rpg/io/checkpoint.hpp>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # A precompiled header loses the pragmas of core/types.hpp against GCC 12's false alarms.
  target_compile_options(rpg_program INTERFACE
                         -Wno-array-bounds -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

function(rpg_use_precompiled_header target)
  target_link_libraries(${target} PRIVATE rpg_program)
  target_precompile_headers(${target} REUSE_FROM rpg_precompiled)
endfunction()

add_custom_target(rpg_tested)  # It builds every program that the tests run.

function(rpg_add_program name)
  add_executable(${name} ${ARGN})
  rpg_use_precompiled_header(${name})
  add_dependencies(rpg_tested ${name})
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/setup.cmake)
rpg_use_precompiled_header(rpg_setup)

# The honest tasks, which the tests and the benchmarks share.
add_library(rpg_honest STATIC EXCLUDE_FROM_ALL bench/honest/generator.cpp
            bench/honest/named_tasks.cpp bench/honest/trial.cpp)
target_include_directories(rpg_honest PUBLIC bench)
target_link_libraries(rpg_honest PUBLIC rpg_setup)
rpg_use_precompiled_header(rpg_honest)
