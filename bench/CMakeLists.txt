find_package(benchmark REQUIRED)

add_executable(rpg_bench
  memory.cpp guard.cpp learner.cpp linear.cpp observer.cpp ppo.cpp repair.cpp robots.cpp sac.cpp)
rpg_use_precompiled_header(rpg_bench)
target_link_libraries(rpg_bench PRIVATE rpg_setup benchmark::benchmark_main)

rpg_add_program(honest honest/main.cpp)
target_link_libraries(honest PRIVATE rpg_honest)

if(mujoco_FOUND)
  add_executable(sensors sensors/main.cpp)
  rpg_use_precompiled_header(sensors)
  target_include_directories(sensors PRIVATE .)
  target_link_libraries(sensors PRIVATE rpg_setup)

  add_executable(offline offline/main.cpp)
  rpg_use_precompiled_header(offline)
  target_include_directories(offline PRIVATE .)
  target_link_libraries(offline PRIVATE rpg_setup)
endif()

rpg_add_program(qsar qsar.cpp)
rpg_add_program(small_samples small_samples.cpp)
