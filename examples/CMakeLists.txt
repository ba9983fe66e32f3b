set(programs first.cpp own_env.cpp own_data.cpp control_loop.cpp
    linear/robust_regression.cpp linear/gridworld.cpp
    linear/own_simulator.cpp linear/lock.cpp linear/lower_bound.cpp linear/study.cpp)
if(MPI_FOUND)
  list(APPEND programs ranks.cpp)
endif()
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  rpg_add_program(${name} ${source})
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endforeach()

# clang-tidy spends most of its time in Eigen, so it reads them as one file, which is never built.
add_library(rpg_examples_for_lint OBJECT EXCLUDE_FROM_ALL ${programs})
target_link_libraries(rpg_examples_for_lint PRIVATE rpg_program)
target_compile_definitions(rpg_examples_for_lint PRIVATE main=RPG_EXAMPLE)
set_target_properties(rpg_examples_for_lint PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 UNITY_BUILD_UNIQUE_ID RPG_EXAMPLE
  UNITY_BUILD_CODE_BEFORE_INCLUDE [[#pragma GCC diagnostic ignored "-Wreturn-type"]])

find_package(CLI11 QUIET)
find_package(tomlplusplus QUIET)
if(CLI11_FOUND AND tomlplusplus_FOUND)
  set(reading cli/main.cpp cli/arguments.cpp cli/config.cpp cli/settings.cpp)
  set(commands cli/train.cpp cli/eval.cpp cli/replay.cpp)
  rpg_add_program(rpg_cli ${reading} ${commands})
  target_link_libraries(rpg_cli PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
  set_target_properties(rpg_cli PROPERTIES OUTPUT_NAME rpg UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${reading} PROPERTIES UNITY_GROUP reading)
  set_source_files_properties(${commands} PROPERTIES UNITY_GROUP commands)
else()
  message(STATUS "rpg: CLI11 or toml++ was not found, so the rpg program is left out")
endif()
