# A program that was written against a release must build with every later one. So these tests
# compile the examples of each release, `rpg` included, unchanged, against today's headers. They take
# them from the git history, and are skipped in a checkout that lacks that.

find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)

# Sets `result` to the programs of a release that differ from today's, which are built and run anyway.
function(rpg_changed_examples result folder)
  file(GLOB programs RELATIVE ${folder} ${folder}/examples/*.cpp ${folder}/examples/linear/*.cpp)
  if(NOT MPI_FOUND)
    list(REMOVE_ITEM programs examples/ranks.cpp)
  endif()
  set(changed "")
  foreach(program IN LISTS programs)
    set(today ${PROJECT_SOURCE_DIR}/${program})
    set(now "")
    if(EXISTS ${today})
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${today})
      file(SHA256 ${today} now)
    endif()
    file(SHA256 ${folder}/${program} then)
    if(NOT now STREQUAL then)
      list(APPEND changed ${folder}/${program})
    endif()
  endforeach()
  set(${result} ${changed} PARENT_SCOPE)
endfunction()

function(rpg_test_release release)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/release-${release})
  if(NOT EXISTS ${folder}/examples)
    execute_process(COMMAND git archive --output ${folder}.tar ${release} examples
                    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} RESULT_VARIABLE failed ERROR_QUIET)
    if(failed)
      add_test(NAME release/${release} COMMAND ${CMAKE_COMMAND} -E echo "no history")
      set_property(TEST release/${release} PROPERTY SKIP_REGULAR_EXPRESSION "no history")
      return()
    endif()
    file(ARCHIVE_EXTRACT INPUT ${folder}.tar DESTINATION ${folder})
  endif()

  # Each release built its `rpg` as one file, and took crc32 from the header of checkpoints.
  file(GLOB parts ${folder}/examples/cli/*.cpp)
  list(JOIN parts "\"\n#include \"" parts)
  file(CONFIGURE OUTPUT ${folder}/rpg.cpp CONTENT "#include <rpg/io/crc32.hpp>\n#include \"${parts}\"\n")
  rpg_changed_examples(programs ${folder})

  set(target rpg_release_${release})
  add_library(${target} OBJECT EXCLUDE_FROM_ALL ${folder}/rpg.cpp ${programs})
  rpg_use_precompiled_header(${target})
  target_link_libraries(${target} PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
  target_include_directories(${target} BEFORE PRIVATE ${folder}/examples)
  # This instantiates every template. To go on to machine code would take twice as long.
  target_compile_options(${target} PRIVATE -fsyntax-only
    $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-unused-command-line-argument>)
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

  add_test(NAME release/${release}
           COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target ${target})
  set_tests_properties(release/${release} PROPERTIES COST 1 RESOURCE_LOCK build_tree)
endfunction()

rpg_test_release(af20806)
rpg_test_release(2f279ba)
