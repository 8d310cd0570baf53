"""The tests and benchmarks, with a folder for each part of the product."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))  # for pagelab_tools
