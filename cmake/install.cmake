# SPDX-License-Identifier: GPL-2.0-only
# The module's part of the install, beside the core's, and the Debian package of both.

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(tdma-sim PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(tdma-sim lr-wpan-tdma PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS tdma-sim)
install(TARGETS lr-wpan-tdma EXPORT lr-wpan-tdma-module INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT lr-wpan-tdma-module NAMESPACE lr-wpan-tdma:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/lr-wpan-tdma)
install(FILES ${tdma_headers} ${header_dir}/ns3/lr-wpan-tdma-module.h ${header_dir}/ns3/tdma-ns3-version.h
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
add_custom_command(OUTPUT scenario.xsd COMMAND tdma-sim --schema > scenario.xsd DEPENDS tdma-sim)
add_custom_target(scenario-schema ALL DEPENDS scenario.xsd)
install(FILES ${PROJECT_BINARY_DIR}/scenario.xsd utils/wireshark/tdma.lua DESTINATION ${CMAKE_INSTALL_DATADIR}/lr-wpan-tdma)
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

# Not by Requires: Debian's files for ns-3 have a semicolon in their flags.
set(ns3_libraries)
foreach(module lr-wpan energy internet spectrum propagation mobility network core)
  get_target_property(path ${ns3_prefix}${module} LOCATION)
  get_filename_component(ns3_libdir ${path} DIRECTORY)
  string(REGEX REPLACE ".*/lib(.*)\\.(so|dylib).*" " -l\\1" flag ${path})
  string(APPEND ns3_libraries ${flag})
endforeach()
find_path(ns3_include ns3/core-module.h HINTS ${ns3_libdir}/../include)
tdma_install_pc(lr-wpan-tdma "Distributed TDMA for ns-3's LR-WPAN radio" " -I${ns3_include}"
                "-llr-wpan-tdma -ltdma-core -L${ns3_libdir}${ns3_libraries}")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Distributed TDMA scheduling on IEEE 802.15.4, for ns-3")
set(CPACK_PACKAGE_CONTACT "The lr-wpan-tdma project" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libns3-dev, ns3, libgsl-dev, libsqlite3-dev, libxml2-dev, libpython3-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
