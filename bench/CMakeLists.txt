find_package(benchmark REQUIRED)

set(benchmarks memory.cpp guard.cpp learner.cpp linear.cpp ppo.cpp repair.cpp robots.cpp sac.cpp)
if(RPG_QUICK_BUILD)
  rpg_join(${benchmarks})
  target_link_libraries(rpg_joined PUBLIC benchmark::benchmark)
  add_executable(rpg_bench)
  target_link_libraries(rpg_bench PRIVATE rpg_joined)
else()
  rpg_add_program(rpg_bench ${benchmarks})
  # As one file, so that Eigen is compiled once.
  set_target_properties(rpg_bench PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
endif()
target_link_libraries(rpg_bench PRIVATE benchmark::benchmark_main)

rpg_add_program(qsar qsar.cpp)
rpg_lint_together(SOURCES ${benchmarks} TARGETS qsar)
target_link_libraries(rpg_for_lint PRIVATE benchmark::benchmark)
