# A program that was written against a release must build with every later one. So this test
# compiles the examples of the first release, `rpg` included, unchanged, against today's headers.
# It takes them from the git history, and is skipped in a checkout that lacks that.

set(release af20806)
set(folder ${CMAKE_CURRENT_BINARY_DIR}/release-${release})
if(NOT EXISTS ${folder}/examples)
  execute_process(COMMAND git archive --output ${folder}.tar ${release} examples
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} RESULT_VARIABLE failed ERROR_QUIET)
  if(failed)
    add_test(NAME release/examples COMMAND ${CMAKE_COMMAND} -E echo "no history")
    set_property(TEST release/examples PROPERTY SKIP_REGULAR_EXPRESSION "no history")
    return()
  endif()
  file(ARCHIVE_EXTRACT INPUT ${folder}.tar DESTINATION ${folder})
endif()

file(GLOB_RECURSE sources ${folder}/examples/*.cpp)
if(NOT MPI_FOUND)
  list(FILTER sources EXCLUDE REGEX "/ranks.cpp$")
endif()
rpg_add_unlinked_programs(rpg_release_examples)
target_sources(rpg_release_examples PRIVATE ${sources})
target_include_directories(rpg_release_examples BEFORE PRIVATE ${folder}/examples)
# This instantiates every template. To go on to machine code would take twice as long.
target_compile_options(rpg_release_examples PRIVATE -fsyntax-only
  $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-unused-command-line-argument>)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
target_link_libraries(rpg_release_examples PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)
set_target_properties(rpg_release_examples PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_test(NAME release/examples
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target rpg_release_examples)
set_property(TEST release/examples PROPERTY COST 1)
