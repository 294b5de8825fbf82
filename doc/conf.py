# SPDX-License-Identifier: GPL-2.0-only
project = "lr-wpan-tdma"
root_doc = "index"
html_show_copyright = False
