# Most of the time that a short program takes to compile goes to the library and to Eigen. With
# RPG_QUICK_BUILD, such programs are compiled as one file, rpg_joined, so that the time is spent only
# once. Their names must not clash.

# They run for a few seconds, and would take far longer than that to optimise fully.
set(rpg_light_optimisation $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${MSVC}>>>:-O1>)

function(rpg_join)
  if(NOT TARGET rpg_joined)
    add_library(rpg_joined OBJECT)
    target_link_libraries(rpg_joined PUBLIC rpg_program)
    target_compile_options(rpg_joined PRIVATE ${rpg_light_optimisation})
    set_target_properties(rpg_joined PROPERTIES
      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
  endif()
  target_sources(rpg_joined PRIVATE ${ARGN})
endfunction()

# Makes an executable with the name of the source, which must end with its main().
function(rpg_add_short_program source)
  cmake_path(GET source STEM name)
  cmake_path(ABSOLUTE_PATH source)
  if(RPG_QUICK_BUILD)
    # main() gets a name of its own, and then needs the return statement that it could do without.
    set(entry "int ${name}_main([[maybe_unused]] int argc, [[maybe_unused]] char** argv)")
    file(READ ${source} text)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    string(REGEX REPLACE "\nint main\\([^)]*\\)" "\n${entry}" text "${text}")
    string(REGEX REPLACE "}\n$" "return 0; }\n" text "${text}")

    set(stem ${PROJECT_BINARY_DIR}/joined/${name})
    file(CONFIGURE OUTPUT ${stem}.cpp @ONLY CONTENT "#line 1 \"@source@\"\n@text@")
    file(CONFIGURE OUTPUT ${stem}_main.cpp @ONLY CONTENT
         "@entry@;\nint main(int argc, char** argv) { return @name@_main(argc, argv); }\n")
    rpg_join(${stem}.cpp)
    add_executable(${name} ${stem}_main.cpp)
    target_link_libraries(${name} PRIVATE rpg_joined)
  else()
    rpg_add_program(${name} ${source})
    target_compile_options(${name} PRIVATE ${rpg_light_optimisation})
  endif()
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
