"""Figures that were measured from recordings. Each entry of figures.json names its sources."""
import json
from pathlib import Path

FIGURES = json.loads(Path(__file__).with_name("figures.json").read_text(encoding="utf-8"))
