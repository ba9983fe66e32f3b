find_package(benchmark REQUIRED)

rpg_add_program(rpg_bench memory.cpp guard.cpp learner.cpp linear.cpp ppo.cpp repair.cpp
                robots.cpp sac.cpp)
target_link_libraries(rpg_bench PRIVATE benchmark::benchmark_main)
# As one file, so that Eigen is compiled once.
set_target_properties(rpg_bench PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(RPG_QUICK_BUILD)
  target_compile_options(rpg_bench PRIVATE -O0)
endif()

rpg_add_program(qsar qsar.cpp)
rpg_lint_together(TARGETS rpg_bench qsar)
