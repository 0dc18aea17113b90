include(GNUInstallDirs)
# Libraries outside the system's folders, such as conda-forge's, must be found after the install too.
set_target_properties(lbm-gpu PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lbm-gpu)
install(FILES case.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/lbm-gpu)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lbm-gpu project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libudunits2-data)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, paraview")
if(LBM_PORTABLE)  # any other build runs only on processors like the one that built it
  include(CPack)
endif()
