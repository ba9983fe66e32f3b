# The library behind rpg::compiled. It is built in the user's own project, under their flags, so an
# installed package ships its sources and this file.

# Makes the static library `name` from the folder that holds rpg/rpg.hpp. Nothing is built unless a
# program links it.
function(rpg_add_compiled_library name include_folder)
  set(parts regression check algorithm policy repair observer offline model filter solvers sac mdp
            math replay adversary sampling export core)
  add_library(${name} STATIC EXCLUDE_FROM_ALL)
  target_link_libraries(${name} PUBLIC rpg::rpg)
  target_compile_definitions(${name} PUBLIC RPG_COMPILED)
  if(UNIX AND TARGET nlohmann_json::nlohmann_json)
    list(APPEND parts io)
    target_link_libraries(${name} PRIVATE nlohmann_json::nlohmann_json)
    target_compile_definitions(${name} PUBLIC RPG_COMPILED_IO)
  endif()
  foreach(part IN LISTS parts)
    target_sources(${name} PRIVATE ${include_folder}/rpg/compiled/${part}.cpp)
  endforeach()

  # It may go into a shared library. GCC would then no longer inline its functions into each other.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_COMPILE_COMMANDS OFF)
  target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
endfunction()

# For a build that is made once and not edited. The parts then share their reading of Eigen.
function(rpg_build_as_one_file name)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()
