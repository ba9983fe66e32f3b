include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/rpg)

write_basic_package_version_file(${PROJECT_BINARY_DIR}/rpgConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

install(DIRECTORY include/rpg TYPE INCLUDE)
install(TARGETS rpg rpg_io rpg_mpi EXPORT rpgTargets)
install(EXPORT rpgTargets NAMESPACE rpg:: DESTINATION ${package_dir})
install(FILES cmake/rpgConfig.cmake cmake/compiled.cmake
              ${PROJECT_BINARY_DIR}/rpgConfigVersion.cmake
        DESTINATION ${package_dir})
install(FILES LICENSE TYPE DOC)
