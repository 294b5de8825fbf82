# SPDX-License-Identifier: GPL-2.0-only
import re
from pathlib import Path

project = "lr-wpan-tdma"
release = re.findall(r"^version: (.*)", (Path(__file__).parent.parent / "CITATION.cff").read_text(), re.M)[0]
root_doc = "index"
highlight_language = "none"  # A block that names no language is a command or its output.
smartquotes_action = "qe"  # Two hyphens begin a flag, and must not become a dash.
html_show_copyright = False
# Wide enough for the tables, and for commands and examples of 120 columns.
html_theme_options = {"page_width": "1260px", "body_max_width": "none", "code_font_size": "0.75em"}
