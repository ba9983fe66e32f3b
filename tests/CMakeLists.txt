find_package(Catch2 REQUIRED)

# What all tests share, with a precompiled header of their own that has Catch2 in it.
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(rpg_test_support OBJECT ${support})
target_link_libraries(rpg_test_support PUBLIC rpg_program rpg_setup)
target_include_directories(rpg_test_support PUBLIC .)
set(RPG_ROBUSTBASE_DIR ${PROJECT_SOURCE_DIR}/../shared/robustbase CACHE PATH
    "Classic regression data sets; see docs/regression.md")
target_compile_definitions(rpg_test_support PUBLIC RPG_TESTS="${CMAKE_CURRENT_SOURCE_DIR}"
  RPG_ROBUSTBASE="${RPG_ROBUSTBASE_DIR}")
# The long work is done in the library. To optimise sanitized tests takes longer than to run them.
if(RPG_SANITIZE)
  target_compile_definitions(rpg_test_support PUBLIC RPG_SANITIZED)
else()
  target_compile_options(rpg_test_support PUBLIC -O1)
endif()
if(TARGET Catch2::Catch2WithMain)
  target_link_libraries(rpg_test_support PUBLIC Catch2::Catch2WithMain)
else()
  target_link_libraries(rpg_test_support PUBLIC Catch2::Catch2)
  target_sources(rpg_test_support PRIVATE main.cpp)
  set_source_files_properties(main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()
target_precompile_headers(rpg_test_support PRIVATE
                          <rpg/rpg.hpp> <rpg/io/checkpoint.hpp> support/catch.hpp)

function(rpg_add_tests name)
  add_library(${name}_cases OBJECT EXCLUDE_FROM_ALL ${ARGN})
  target_link_libraries(${name}_cases PUBLIC rpg_test_support)
  target_precompile_headers(${name}_cases REUSE_FROM rpg_test_support)
  # The linker keeps the first copy of an inline function, and the library's is the optimised one.
  add_executable(${name} $<TARGET_OBJECTS:rpg_compiled> $<TARGET_OBJECTS:${name}_cases>)
  target_link_libraries(${name} PRIVATE ${name}_cases rpg_test_support)
endfunction()

file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
if(NOT mujoco_FOUND)
  list(REMOVE_ITEM tests examples/robots_test.cpp)
endif()
if(NOT MPI_FOUND)
  list(FILTER tests EXCLUDE REGEX "^mpi/")
endif()

# One more file includes every header, so that those which no other file needs are compiled too.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS
     RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/*.hpp)
if(NOT MPI_FOUND)
  list(FILTER headers EXCLUDE REGEX "^rpg/mpi/")
endif()
list(JOIN headers ">\n#include <" all_headers)
file(CONFIGURE OUTPUT all_headers.cpp CONTENT "#include <${all_headers}>\n")
rpg_add_tests(rpg_tests ${tests} ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp)
target_link_libraries(rpg_tests_cases PUBLIC rpg_honest)
add_dependencies(rpg_tested rpg_tests)

# The files with tests tagged [threads], for TSan, which would take long to build them all.
rpg_add_tests(rpg_thread_tests
  core/thread_pool_test.cpp adversary/attacks_test.cpp adversary/faults_test.cpp
  sampling/collector_test.cpp sampling/device_test.cpp sampling/schedule_test.cpp
  policy/scores_test.cpp algorithm/sac_test.cpp algorithm/train_test.cpp linear/sampler_test.cpp
  observer/controller_test.cpp check/check_test.cpp offline/learn_test.cpp)
set_target_properties(rpg_thread_tests PROPERTIES EXCLUDE_FROM_ALL ON)
set_target_properties(rpg_thread_tests_cases PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

include(${Catch2_DIR}/Catch.cmake)
set(quick "~[slow]~[mpi]~[finalize]~[robustbase]")
if(RPG_SANITIZE AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  # A sanitized process is slow to start, so each runs many tests.
  foreach(shard RANGE 15)
    add_test(NAME quick/${shard} COMMAND rpg_tests ${quick} --shard-count 16 --shard-index ${shard}
             --order rand --rng-seed 1)
    set_tests_properties(quick/${shard} PROPERTIES TIMEOUT 600 LABELS quick)
  endforeach()
else()
  catch_discover_tests(rpg_tests TEST_SPEC ${quick} PROPERTIES TIMEOUT 300 LABELS quick)
endif()
option(RPG_SLOW_TESTS "Run the tests that train for long" ON)
if(RPG_SLOW_TESTS)
  catch_discover_tests(rpg_tests TEST_SPEC "[slow]" PROPERTIES TIMEOUT 300)
endif()
add_test(NAME regression/robustbase COMMAND rpg_tests [robustbase])
set_property(TEST regression/robustbase PROPERTY SKIP_REGULAR_EXPRESSION "no robustbase data")

# These use the project from outside, as a user does.
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
set(project_tests compile_errors consumers layout sweep)
option(RPG_HEADER_ONLY_TEST "Also build the README's program without rpg::compiled" OFF)
if(RPG_HEADER_ONLY_TEST)
  list(APPEND project_tests header_only)
endif()
if(TARGET rpg_cli)
  list(APPEND project_tests check cli config docs examples export observer offline plots releases
       resume run_folder shipping)
  file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages} project/doc_programs.py)
  execute_process(COMMAND ${Python3_EXECUTABLE} -X utf8
                          ${CMAKE_CURRENT_SOURCE_DIR}/project/doc_programs.py
                          ${CMAKE_CURRENT_BINARY_DIR}
                  OUTPUT_VARIABLE programs COMMAND_ERROR_IS_FATAL ANY)
  foreach(source IN LISTS programs)
    cmake_path(GET source STEM name)
    rpg_add_program(${name} ${source})
    set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
endif()
if(TARGET rpg_cli AND MPI_FOUND)
  list(APPEND project_tests mpi)
endif()
if(RPG_BUILD_BENCHMARKS)
  list(APPEND project_tests sever_synthetic sever_qsar)
endif()
if(MPI_FOUND)
  list(APPEND project_tests ranks)
endif()
set(RPG_QSAR_DIR ${PROJECT_SOURCE_DIR}/../shared/qsar CACHE PATH "The qsar data; see docs/regression.md")
foreach(name IN LISTS project_tests)
  add_test(NAME project/${name} COMMAND Python3::Interpreter -B -m unittest -v test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/project)
  set_property(TEST project/${name} PROPERTY ENVIRONMENT
    CXX=${CMAKE_CXX_COMPILER} Eigen3_DIR=${Eigen3_DIR} RPG_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
    RPG_EIGEN=$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>
    RPG_ROBOTS=$<BOOL:${mujoco_FOUND}> RPG_QSAR=${RPG_QSAR_DIR}
    RPG_MPIRUN=$<$<BOOL:${MPI_FOUND}>:${MPIEXEC_EXECUTABLE}>)
  set_property(TEST project/${name} PROPERTY COST 1)  # so that these long ones start first
  set_property(TEST project/${name} PROPERTY SKIP_REGULAR_EXPRESSION "skipped 'no qsar data")
endforeach()
if(MPI_FOUND)
  set_property(TEST project/ranks PROPERTY LABELS ranks)
endif()

if(TARGET rpg_cli)
  include(release.cmake)
endif()

# They say that they skip unless this Python has Gymnasium and the package; see `./run python`.
add_test(NAME python COMMAND Python3::Interpreter -B -m unittest discover -v
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
set_tests_properties(python PROPERTIES ENVIRONMENT RPG_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rpg
                     SKIP_REGULAR_EXPRESSION "is not installed; ./run python")
