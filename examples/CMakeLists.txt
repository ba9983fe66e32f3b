set(programs first.cpp tutorial.cpp own_env.cpp own_data.cpp control_loop.cpp tank_log.cpp
    linear/robust_regression.cpp linear/gridworld.cpp
    linear/own_simulator.cpp linear/lock.cpp linear/lower_bound.cpp linear/study.cpp)
if(MPI_FOUND)
  list(APPEND programs ranks.cpp)
endif()
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  rpg_add_program(${name} ${source})
endforeach()

find_package(CLI11 QUIET)
find_package(tomlplusplus QUIET)
if(CLI11_FOUND AND tomlplusplus_FOUND)
  rpg_add_program(rpg_cli cli/train.cpp cli/arguments.cpp cli/config.cpp
                  cli/environments.cpp cli/eval.cpp cli/export.cpp cli/fields.cpp
                  cli/fit_observer.cpp cli/main.cpp cli/replay.cpp cli/settings.cpp cli/values.cpp)
  target_link_libraries(rpg_cli PRIVATE rpg_setup CLI11::CLI11 tomlplusplus::tomlplusplus)
  set_target_properties(rpg_cli PROPERTIES OUTPUT_NAME rpg)

  # conda-forge has no libcsv, so a build there takes the system's. It must then see none of the
  # system's other headers or shared libraries, and gets this header's copy and the static library.
  find_file(RPG_CSV_HEADER csv.h PATHS /usr/include)
  find_library(RPG_CSV_LIBRARY NAMES libcsv.a csv PATHS /usr/lib/${CMAKE_SYSTEM_PROCESSOR}-linux-gnu)
  find_package(Iconv QUIET)
  if(RPG_CSV_HEADER AND RPG_CSV_LIBRARY AND Iconv_FOUND)
    configure_file(${RPG_CSV_HEADER} libcsv/csv.h COPYONLY)
    target_include_directories(rpg_cli SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/libcsv)
    target_sources(rpg_cli PRIVATE cli/check.cpp cli/train_on_log.cpp logs/cells.cpp
                   logs/layout.cpp logs/log_file.cpp logs/picture.cpp logs/records.cpp
                   logs/report.cpp logs/times.cpp)
    target_link_libraries(rpg_cli PRIVATE ${RPG_CSV_LIBRARY} Iconv::Iconv)
  else()
    target_sources(rpg_cli PRIVATE cli/without_logs.cpp)
    message(STATUS "rpg: libcsv or iconv was not found, so the rpg program cannot read logs")
  endif()

  if(RPG_INSTALL)
    # It is optional, so that the headers can be installed with nothing built.
    set_target_properties(rpg_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS rpg_cli OPTIONAL)
    if(mujoco_FOUND)
      install(DIRECTORY mujoco/models/ DESTINATION ${rpg_installed_models})
    endif()
  endif()
else()
  message(STATUS "rpg: CLI11 or toml++ was not found, so the rpg program is left out")
endif()

# pip builds the Python binding. Given the headers that it needs, clang-tidy reads it with the rest.
set(RPG_BINDING_INCLUDES "" CACHE STRING "The include folders of Python and nanobind, for lint")
if(RPG_BINDING_INCLUDES)
  add_library(rpg_binding OBJECT EXCLUDE_FROM_ALL
              python/binding/check.cpp python/binding/module.cpp python/binding/offline.cpp
              python/binding/options.cpp python/binding/regression.cpp
              python/binding/run_folder.cpp python/arithmetic/processor.cpp)
  rpg_use_precompiled_header(rpg_binding)
  target_include_directories(rpg_binding SYSTEM PRIVATE ${RPG_BINDING_INCLUDES})
endif()
