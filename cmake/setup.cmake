# The library rpg_setup makes a learner and an adversary from their names, and keeps a run's folder.
# The rpg program, the Python package, the benchmarks and some tests share it.

cmake_path(SET rpg_examples NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../examples)
add_library(rpg_setup STATIC EXCLUDE_FROM_ALL)
foreach(part agents attacks checks faults fields presets)
  target_sources(rpg_setup PRIVATE ${rpg_examples}/setup/${part}.cpp)
endforeach()
target_sources(rpg_setup PRIVATE ${rpg_examples}/record/log.cpp
                                 ${rpg_examples}/record/run_folder.cpp)
target_include_directories(rpg_setup PUBLIC ${rpg_examples})
target_link_libraries(rpg_setup PUBLIC rpg::compiled rpg::io)
