# SPDX-License-Identifier: GPL-2.0-only
# Sets tdma_version. CITATION.cff is the one place that states it; the wscript and the manual read it there too.

set(tdma_citation ${CMAKE_CURRENT_LIST_DIR}/../CITATION.cff)
file(STRINGS ${tdma_citation} tdma_version REGEX "^version: ")
string(REPLACE "version: " "" tdma_version ${tdma_version})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tdma_citation})
