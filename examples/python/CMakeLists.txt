# The Python package's extension module. pip builds it; see docs/python.md.

cmake_minimum_required(VERSION 3.21)
project(rpg_python LANGUAGES CXX)

option(RPG_NATIVE "Build for this machine's processor alone. The wheel may then crash on another." OFF)
option(RPG_WERROR "Make warnings errors" OFF)

set(CMAKE_CXX_STANDARD 20)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Eigen3 QUIET NO_MODULE)
find_package(nlohmann_json 3.10 QUIET)
if(NOT Eigen3_FOUND OR NOT nlohmann_json_FOUND)
  message(FATAL_ERROR "rpg needs Eigen and nlohmann-json. Debian calls them libeigen3-dev and "
                      "nlohmann-json3-dev, and conda-forge eigen and nlohmann_json.")
endif()

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options($<$<BOOL:${RPG_NATIVE}>:-march=native>)
add_subdirectory(../.. rpg)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND NOT RPG_NATIVE)
  include(arithmetic/arithmetic.cmake)
endif()
rpg_build_as_one_file(rpg_compiled)
include(../../cmake/setup.cmake)
rpg_build_as_one_file(rpg_setup)

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS
                    binding/check.cpp binding/module.cpp binding/offline.cpp binding/options.cpp
                    binding/regression.cpp binding/run_folder.cpp)
rpg_build_as_one_file(_core)
target_link_libraries(_core PRIVATE rpg::io rpg_setup)
set_property(TARGET _core APPEND PROPERTY INSTALL_RPATH $ORIGIN/arithmetic/sse2)
foreach(target _core rpg_setup rpg_compiled)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${RPG_WERROR}>:-Werror>)
endforeach()

add_custom_command(TARGET _core POST_BUILD VERBATIM COMMAND
  Python::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/write_keywords.py $<TARGET_FILE_DIR:_core>)

nanobind_add_stub(stub MODULE _core OUTPUT _core.pyi PYTHON_PATH $<TARGET_FILE_DIR:_core>
                  DEPENDS _core)
install(TARGETS _core LIBRARY DESTINATION rpg)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_core.pyi $<TARGET_FILE_DIR:_core>/_keywords.py
              ../../LICENSE NOTICES DESTINATION rpg)

execute_process(COMMAND ${Python_EXECUTABLE} -c "from importlib.metadata import files
print(next(file.locate() for file in files('nanobind') if file.name == 'LICENSE'), end='')"
                OUTPUT_VARIABLE nanobind_licence COMMAND_ERROR_IS_FATAL ANY)
install(FILES ${nanobind_licence} DESTINATION rpg RENAME LICENSE.nanobind)
