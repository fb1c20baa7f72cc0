"""Redrawing every picture of the manual and the notebooks, from the real program."""

from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
DOCS = ROOT / "docs"
PICTURES = DOCS / "pictures"
