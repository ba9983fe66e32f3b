find_package(Catch2 REQUIRED)

# Most of a test's compile time goes to Eigen and Catch2, so the files are compiled in groups.
set(data_tests
  core/batch_test.cpp core/rng_test.cpp core/spaces_test.cpp core/thread_pool_test.cpp
  adversary/attacks_test.cpp adversary/budget_test.cpp adversary/faults_test.cpp
  sampling/collector_test.cpp sampling/schedule_test.cpp
  examples/classic_test.cpp)
if(mujoco_FOUND)
  list(APPEND data_tests examples/robots_test.cpp)
endif()
if(MPI_FOUND)
  list(APPEND data_tests mpi/collector_test.cpp)
endif()
set(learner_tests
  math/location_scale_test.cpp math/product_test.cpp math/solvers_test.cpp math/tanh_test.cpp
  policy/critic_test.cpp policy/mlp_policy_test.cpp policy/normaliser_test.cpp
  policy/scores_test.cpp
  repair/readings_test.cpp repair/rewards_test.cpp
  filter/episode_guard_test.cpp filter/filtered_cg_test.cpp filter/guard_rules_test.cpp
  filter/verdict_test.cpp
  replay/buffer_test.cpp replay/memory_test.cpp
  io/checkpoint_test.cpp io/safetensors_test.cpp
  algorithm/evaluate_test.cpp algorithm/faults_test.cpp algorithm/gae_test.cpp
  adversary/oppose_test.cpp algorithm/ppo_test.cpp
  algorithm/robustness_test.cpp algorithm/sac_losses_test.cpp algorithm/sac_test.cpp
  algorithm/train_test.cpp algorithm/trpo_test.cpp
  algorithm/trust_region_test.cpp algorithm/units_test.cpp algorithm/warnings_test.cpp
  sampling/device_test.cpp)
set(linear_tests
  regression/least_squares_test.cpp regression/ordinary_data_test.cpp regression/sever_test.cpp
  mdp/exact_test.cpp mdp/models_test.cpp linear/softmax_test.cpp
  adversary/sampler_attacks_test.cpp linear/sampler_test.cpp
  linear/lower_bound_test.cpp linear/npg_test.cpp linear/pc_pg_test.cpp)

# One more file includes every header, so that each is compiled. See also test_layout.py.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS
     RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/*.hpp)
if(NOT MPI_FOUND)
  list(FILTER headers EXCLUDE REGEX "^rpg/mpi/")
endif()
list(JOIN headers ">\n#include <" all_headers)
file(CONFIGURE OUTPUT all_headers.cpp CONTENT "#include <${all_headers}>\n")
list(APPEND learner_tests ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp)

rpg_add_program(rpg_tests main.cpp ${data_tests} ${learner_tests} ${linear_tests})
set_source_files_properties(${data_tests} PROPERTIES UNITY_GROUP data)
set_source_files_properties(${learner_tests} PROPERTIES UNITY_GROUP learner)
set_source_files_properties(${linear_tests} PROPERTIES UNITY_GROUP linear)

# The files with tests tagged [threads], for TSan, which would take long to build them all.
rpg_add_program(rpg_thread_tests main.cpp
  core/thread_pool_test.cpp adversary/attacks_test.cpp adversary/faults_test.cpp
  sampling/collector_test.cpp sampling/device_test.cpp sampling/schedule_test.cpp
  policy/scores_test.cpp algorithm/sac_test.cpp algorithm/train_test.cpp linear/sampler_test.cpp)
set_target_properties(rpg_thread_tests PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)
target_compile_definitions(rpg_thread_tests PRIVATE RPG_ONLY_THREAD_TESTS)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)

set(RPG_ROBUSTBASE_DIR ${PROJECT_SOURCE_DIR}/../shared/robustbase CACHE PATH
    "Two classic regression data sets; see docs/regression.md")

foreach(tests rpg_tests rpg_thread_tests)
  rpg_build_in_groups(${tests})
  target_include_directories(${tests} PRIVATE .)
  target_compile_definitions(${tests} PRIVATE
    EIGEN_RUNTIME_NO_MALLOC RPG_TESTS="${CMAKE_CURRENT_SOURCE_DIR}"
    RPG_ROBUSTBASE="${RPG_ROBUSTBASE_DIR}")
  target_compile_options(${tests} PRIVATE -O1 -UNDEBUG)  # quick to build, with Eigen's assertions
  if(Catch2_VERSION VERSION_LESS 3)
    target_link_libraries(${tests} PRIVATE Catch2::Catch2)
  else()
    target_link_libraries(${tests} PRIVATE Catch2::Catch2WithMain)
  endif()
endforeach()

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
option(RPG_SLOW_TESTS "Build the tests that train for long" ON)
if(RPG_SLOW_TESTS)
  catch_discover_tests(rpg_tests TEST_SPEC "[slow]" PROPERTIES TIMEOUT 300)
else()
  target_compile_definitions(rpg_tests PRIVATE RPG_NO_SLOW_TESTS)
endif()
add_test(NAME regression/robustbase COMMAND rpg_tests [robustbase])
set_property(TEST regression/robustbase PROPERTY SKIP_REGULAR_EXPRESSION "no robustbase data")

# These use the project from outside, as a user does.
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
set(project_tests compile_errors consumers layout sweep)
if(TARGET rpg_cli)
  list(APPEND project_tests cli config docs examples plots resume shipping)
  file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages} project/doc_programs.py)
  execute_process(COMMAND ${Python3_EXECUTABLE} -X utf8 ${CMAKE_CURRENT_SOURCE_DIR}/project/doc_programs.py
                  OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  file(CONFIGURE OUTPUT doc_programs.cpp @ONLY CONTENT "@text@")
  rpg_add_short_program(${CMAKE_CURRENT_BINARY_DIR}/doc_programs.cpp)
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
set(RPG_QSAR_DIR ${PROJECT_SOURCE_DIR}/../shared/qsar CACHE PATH "The qsar data; see docs/results-linear.md")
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
