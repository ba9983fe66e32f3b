# Looks for MuJoCo. If it is there, this sets mujoco_FOUND and gives the target rpg_mujoco.

find_package(mujoco QUIET)
if(mujoco_FOUND)
  # Debian's package names qhull's headers without depending on them.
  get_target_property(mujoco_folders mujoco::mujoco INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder IN LISTS mujoco_folders)
    if(folder MATCHES "qhull" AND NOT EXISTS "${folder}")
      set(mujoco_FOUND FALSE)
    endif()
  endforeach()
endif()

if(mujoco_FOUND)
  message(STATUS "rpg: building the robots with MuJoCo ${mujoco_VERSION}")
  add_library(rpg_mujoco INTERFACE)
  target_link_libraries(rpg_mujoco INTERFACE mujoco::mujoco)
  return()
endif()

# MuJoCo's own download has a header and a library, but no CMake package.
find_path(MUJOCO_INCLUDE_DIR mujoco/mujoco.h HINTS ${mujoco_ROOT} ENV mujoco_ROOT
          PATH_SUFFIXES include)
find_library(MUJOCO_LIBRARY mujoco HINTS ${mujoco_ROOT} ENV mujoco_ROOT PATH_SUFFIXES lib)
if(MUJOCO_INCLUDE_DIR AND MUJOCO_LIBRARY)
  message(STATUS "rpg: building the robots with ${MUJOCO_LIBRARY}")
  set(mujoco_FOUND TRUE)
  add_library(rpg_mujoco INTERFACE)
  target_include_directories(rpg_mujoco SYSTEM INTERFACE ${MUJOCO_INCLUDE_DIR})
  target_link_libraries(rpg_mujoco INTERFACE ${MUJOCO_LIBRARY})
else()
  message(WARNING "rpg: MuJoCo was not found, so the robots are left out. Name its folder with "
                  "-Dmujoco_ROOT=DIR, or silence this with -DRPG_MUJOCO=OFF.")
endif()
