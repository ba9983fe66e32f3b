# Most of the time that a short program takes to compile goes to the library and to Eigen. This
# function compiles several programs as one source file, so that the time is spent only once.
#
# Each source must end with its main(), and their other names must not clash. Each becomes an
# executable with the source's name, as it would by itself.
function(rpg_add_joined_programs library)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${library})
  add_library(${library} OBJECT ${folder}/all.cpp)
  target_link_libraries(${library} PUBLIC rpg_program)
  set(all "")
  foreach(source IN LISTS ARGN)
    cmake_path(GET source STEM name)
    cmake_path(ABSOLUTE_PATH source)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})

    # main() gets a name of its own, and then needs the return statement that it could do without.
    set(entry "int ${name}_main([[maybe_unused]] int argc, [[maybe_unused]] char** argv)")
    file(READ ${source} text)
    string(REGEX REPLACE "\nint main\\([^)]*\\)" "\n${entry}" text "${text}")
    string(REGEX REPLACE "}\n$" "return 0; }\n" text "${text}")
    string(APPEND all "#line 1 \"${source}\"\n${text}")

    file(CONFIGURE OUTPUT ${folder}/${name}.cpp @ONLY CONTENT
         "${entry};\nint main(int argc, char** argv) { return ${name}_main(argc, argv); }\n")
    add_executable(${name} ${folder}/${name}.cpp)
    target_link_libraries(${name} PRIVATE ${library})
    set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
  file(CONFIGURE OUTPUT ${folder}/all.cpp @ONLY CONTENT "@all@")
  set_target_properties(${library} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
