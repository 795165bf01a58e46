"""Makes the ready instruments with the library's own objects, in Pd.

Usage: make_instruments.py LIBRARY_FOLDER OUTPUT_FOLDER PD [NAME...]
"""
import sys
from pathlib import Path

import held
import struck
from workbench import Workbench, text_of

HELD = {make.__name__: make for make in (held.cello, held.clarinet, held.horn)}

if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    bench = Workbench(Path(sys.argv[1]), sys.argv[3:4])
    for name in sys.argv[4:] or [*HELD, *struck.RECIPES]:
        made = HELD[name](bench) if name in HELD else struck.struck(name)
        Path(sys.argv[2], f"{name}.json").write_text(text_of(made), encoding="utf-8")
