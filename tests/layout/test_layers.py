"""Includes follow the layers, and stay out of other subjects' insides."""
import os
import re
import unittest
from collections import Counter
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ["base", "model", "dsp", "design", "io"]  # Each may use those before it


def fault(source, target, headers):
    """What is wrong with one file including another, or None. Paths start at the root; `headers` are the public ones."""
    source, target = PurePosixPath(source).parts, PurePosixPath(target).parts
    if target[0] != "lib":
        return "leaves the library" if source[0] == "lib" else None
    if source[0] == "lib" and LAYERS.index(source[1]) < LAYERS.index(target[1]):
        return "runs against the layers"
    if len(target) == 3:
        return None
    if source[:2] != target[:2]:
        return "reaches into the inside of another layer"
    # A folder without a header of its name has what the subjects of its layer share.
    if "/".join(target[:3]) + ".hpp" in headers and source[2].split(".")[0] != target[2]:
        return "reaches into the inside of another subject"
    return None


def includes(path):
    for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)[">]', path.read_text(encoding="utf-8"), re.M):
        for folder in (path.parent, ROOT / "lib"):
            if (folder / name).is_file():
                yield Path(os.path.normpath(folder / name)).relative_to(ROOT).as_posix()
                break


def linked_types(path):
    """The full names of the types that a file defines outside anonymous namespaces."""
    spaces = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if opened := re.fullmatch(r"namespace ?([\w:]*) \{", line):
            spaces.append(opened[1])
        elif line.startswith("} // namespace"):
            spaces.pop()
        elif (defined := re.match(r"(?:struct|class) (?:alignas\(\w+\) )?(\w+)( final)?( :.*)? \{", line)) and all(spaces):
            yield "::".join([*spaces, defined[1]])


PUBLIC = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("lib/*/*.hpp")}


class Layers(unittest.TestCase):
    def test_every_include_is_allowed(self):
        pairs = [(path.relative_to(ROOT).as_posix(), target) for top in ("lib", "externals") for path in (ROOT / top).rglob("*.[ch]pp")
                 for target in includes(path)]
        self.assertGreater(len(pairs), 200)
        self.assertEqual([f"{source} includes {target}, which {why}" for source, target in pairs if (why := fault(source, target, PUBLIC))], [])

    def test_each_kind_of_fault_is_seen(self):
        for source, target, why in [("lib/model/model.cpp", "lib/dsp/bank.hpp", "against"), ("lib/base/fft.cpp", "lib/model/limits.hpp", "against"),
                                    ("lib/design/shapes/shapes.cpp", "lib/design/fit/solver.hpp", "another subject"),
                                    ("lib/dsp/bank.hpp", "lib/dsp/delay_loop/tap.hpp", "another subject"),
                                    ("lib/design/loops/loops.cpp", "lib/dsp/parts/ramp.hpp", "another layer"),
                                    ("externals/pfe.cpp", "lib/io/formats/json.hpp", "another layer"),
                                    ("lib/io/file.cpp", "externals/pd/object.hpp", "leaves")]:
            self.assertIn(why, fault(source, target, PUBLIC))

    def test_no_two_types_have_one_name(self):
        """No compiler sees both, and the linker would give one the destructor of the other."""
        names = Counter(name for top in ("lib", "externals") for path in (ROOT / top).rglob("*.[ch]pp") for name in linked_types(path))
        self.assertGreater(len(names), 200)
        self.assertEqual([name for name, count in names.items() if count > 1], [])

    def test_the_library_knows_nothing_of_pd(self):
        self.assertEqual([path for path in ROOT.glob("lib/**/*.[ch]pp") if "m_pd.h" in path.read_text(encoding="utf-8")], [])

    def test_the_manual_names_every_public_header(self):
        named = set()
        for cell in re.findall(r"^\| (`\w+/.*?) \|", (ROOT / "docs" / "library.md").read_text(encoding="utf-8"), re.M):
            names = re.findall("`(.*?)`", cell)
            named |= {f"lib/{names[0].split('/')[0]}/{name.split('/')[-1]}" for name in names}
        self.assertEqual(named, PUBLIC)
