# Moves the networks' arithmetic out of rpg::compiled, into a shared library that is built once for
# each instruction set. src/rpg/_instruction_set.py loads one of them.

# Matrices pass between code for different vectors, so Eigen must lay them out alike in all of it.
target_compile_definitions(rpg INTERFACE EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=16)

get_target_property(sources rpg_compiled SOURCES)
set(arithmetic ${sources})
list(FILTER arithmetic INCLUDE REGEX "/(core|math|policy)\\.cpp$")
# Both keep `core`, which has the check of each one's own flags.
list(FILTER sources EXCLUDE REGEX "/(math|policy)\\.cpp$")
set_target_properties(rpg_compiled PROPERTIES SOURCES "${sources}")

function(add_arithmetic set)
  set(target rpg_${set})
  add_library(${target} SHARED ${arithmetic})
  rpg_build_as_one_file(${target})
  target_link_libraries(${target} PRIVATE rpg::rpg)
  target_compile_definitions(${target} PRIVATE RPG_COMPILED)
  target_compile_options(${target} PRIVATE ${ARGN} -fno-semantic-interposition
                         -Wall -Wextra $<$<BOOL:${RPG_WERROR}>:-Werror>)
  # It calls its own copies of Eigen's functions, whatever else the process has loaded.
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic LINKER:--no-undefined)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME rpg_arithmetic
                        LIBRARY_OUTPUT_DIRECTORY ${set} CXX_VISIBILITY_PRESET default)
  install(TARGETS ${target} LIBRARY DESTINATION rpg/arithmetic/${set})
endfunction()

# processor.cpp asks for the same extensions.
add_arithmetic(sse2)
add_arithmetic(avx2 -mavx2 -mfma)
add_arithmetic(avx512 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl)
# GCC takes the lanes that its own AVX-512 functions leave undefined for a fault in their caller.
target_compile_options(rpg_avx512 PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
target_link_libraries(rpg_compiled PUBLIC rpg_sse2)

add_library(rpg_processor SHARED ${CMAKE_CURRENT_LIST_DIR}/processor.cpp)
install(TARGETS rpg_processor LIBRARY DESTINATION rpg/arithmetic)
