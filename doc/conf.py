# SPDX-License-Identifier: GPL-2.0-only
import re
from pathlib import Path

project = "lr-wpan-tdma"
release = re.findall(r"^version: (.*)", (Path(__file__).parent.parent / "CITATION.cff").read_text(), re.M)[0]
root_doc = "index"
html_show_copyright = False
