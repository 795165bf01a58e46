"""[modalmesh] reads what slicers, scanners and meshers save. Python writes the archives and the buffers."""
from __future__ import annotations

import io
import json
import struct
import unittest
import zipfile
from unittest import mock

import numpy as np

from harness import ROOT, Patch
from trials import made

FILES = ROOT / "tests/files/meshes"
CUBE = [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
FACES = [(0, 1, 3), (0, 3, 2), (4, 6, 7), (4, 7, 5), (0, 4, 5), (0, 5, 1),
         (2, 3, 7), (2, 7, 6), (0, 2, 6), (0, 6, 4), (1, 5, 7), (1, 7, 3)]
RELATIONSHIPS = ('<Relationships><Relationship Target="/3D/3dmodel.model" '
                 'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>')


def read(contents: bytes | str, before: str = "", errors: bool = False, beside: dict | None = None) -> Patch:
    files = {"object": contents, **(beside or {})}
    return made("modalmesh -sync", message=f"quality draft, count 1, {before}read object", files=files, errors=errors)


def boxes(number: int, *sizes: tuple[int, int, int], kind: str = "model") -> str:
    """An object of 3MF."""
    points = "".join('<vertex x="%g" y="%g" z="%g"/>' % tuple(np.multiply(point, size))
                     for size in sizes for point in CUBE)
    faces = "".join('<triangle v1="%d" v2="%d" v3="%d"/>' % tuple(np.add(face, 8 * k))
                    for k in range(len(sizes)) for face in FACES)
    return (f'<object id="{number}" type="{kind}"><mesh><vertices>{points}</vertices>'
            f'<triangles>{faces}</triangles></mesh></object>')


def model(objects: str, items: str = '<item objectid="1"/>', unit: str = "millimeter") -> str:
    return f'<model unit="{unit}"><resources>{objects}</resources><build>{items}</build></model>'


def package(root: str, others: dict | None = None, method: int = zipfile.ZIP_DEFLATED) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", method) as files:
        for name, text in {"_rels/.rels": RELATIONSHIPS, "3D/3dmodel.model": root, **(others or {})}.items():
            files.writestr(name, text)
    return archive.getvalue()


class MeshFiles(unittest.TestCase):
    def check_extent(self, patch: Patch, extent_m: list[float]) -> None:
        np.testing.assert_allclose(patch.said("extent"), [extent_m], 1e-4)
        np.testing.assert_allclose(patch.said("mass"), [[7850 * np.prod(extent_m)]], 1e-3)

    def test_the_same_steel_bar_in_five_formats(self) -> None:
        for name in ("bar.3mf", "bar.glb", "bar_binary.msh", "bar.off", "bar.inp"):
            with self.subTest(name):
                patch = read((FILES / name).read_bytes())
                self.check_extent(patch, [0.3, 0.005, 0.03] if name == "bar.glb" else [0.3, 0.03, 0.005])
                self.assertAlmostEqual(patch.model()["modes"][0]["freq_hz"], 288.1, delta=0.1)

    def test_lines_that_go_on(self) -> None:
        self.check_extent(read((FILES / "continuation.obj").read_bytes()), [2, 1, 1])

    def test_the_unit_of_a_file_holds_until_another_is_sent(self) -> None:
        for unit, metres in [("micron", 1e-6), ("millimeter", 1e-3), ("centimeter", 0.01), ("inch", 0.0254),
                             ("foot", 0.3048), ("meter", 1)]:
            patch = read(package(model(boxes(1, (4, 2, 1)), unit=unit)))
            self.check_extent(patch, [4 * metres, 2 * metres, metres])
        large = package(model(boxes(1, (40, 2, 1)), unit="meter"))
        self.check_extent(patch := read(large), [40, 2, 1])
        self.assertIn("its file makes it 40 m long", patch.console)
        self.check_extent(patch := read(large, "unit cm, "), [0.4, 0.02, 0.01])
        self.assertIn("'unit auto' follows the file", patch.console)

    def test_a_project_of_bambu_studio_or_orcaslicer(self) -> None:
        path = 'p:path="/3D/Objects/bar &amp; more.model"'
        parts = (f'<component {path} objectid="1"/>'
                 f'<component {path} objectid="1" transform="-1 0 0 0 1 0 0 0 1 200 0 0"/>'
                 f'<component {path} objectid="2"/><component {path} objectid="3"/>')
        root = model(f'<object id="1"><components>{parts}</components></object>',
                     '<item objectid="1" transform="0 1.5 0 -1 0 0 0 0 1 128 128 0"/>')
        settings = '<config><object id="1"><part id="3" subtype="negative_part"/></object></config>'
        objects = model(boxes(1, (100, 30, 5)) + boxes(2, (50, 50, 50), kind="other")
                        + boxes(3, (60, 60, 60)), "")
        patch = read(package(root, {"3D/Objects/bar & more.model": objects,
                                    "Metadata/model_settings.config": settings}))
        self.check_extent(patch, [0.03, 0.3, 0.005])
        self.assertIn("negative parts are not cut out", patch.console)

    def test_a_modifier_of_prusaslicer_is_no_material(self) -> None:
        volumes = "".join(f'<volume firstid="{first}" lastid="{first + 11}">'
                          f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
                          for first, kind in [(0, "ParameterModifier"), (12, "ModelPart")])
        settings = {"Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'}
        self.check_extent(read(package(model(boxes(1, (50, 50, 50), (300, 30, 5))), settings)), [0.3, 0.03, 0.005])

    def test_archives_that_are_stored_or_of_64_bits(self) -> None:
        root = model(boxes(1, (300, 30, 5)))
        with mock.patch("zipfile.ZIP64_LIMIT", 0):
            wide = package(root)
        self.assertIn(b"PK\6\6", wide)
        for archive in (wide, package(root, method=zipfile.ZIP_STORED)):
            self.check_extent(read(archive), [0.3, 0.03, 0.005])

    def test_a_gltf_with_whole_numbers_in_a_file_beside_it(self) -> None:
        data = struct.pack("<36I", *np.ravel(FACES)) + struct.pack("<24h", *(-32767 * np.ravel(CUBE)))
        document = {
            "asset": {"version": "2.0"}, "extensionsRequired": ["KHR_mesh_quantization"], "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0, "scale": [0.3, 0.005, 0.03]}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 1}, "indices": 0}]}],
            "accessors": [{"bufferView": 0, "componentType": 5125, "count": 36, "type": "SCALAR"},
                          {"bufferView": 0, "byteOffset": 144, "componentType": 5122, "normalized": True, "count": 8,
                           "type": "VEC3"}],
            "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
            "buffers": [{"uri": "the%20bar.bin", "byteLength": len(data)}, {"uri": "unused.bin", "byteLength": 1}]}
        self.check_extent(read(json.dumps(document), beside={"the bar.bin": data}), [0.3, 0.03, 0.005])
        self.assertIn("'the bar.bin' is missing", read(json.dumps(document), errors=True).console)

    def test_a_bad_package_names_its_fault(self) -> None:
        bar = boxes(1, (300, 30, 5))
        good = package(model(bar))
        size_at = good.rindex(b"PK\1\2") + 24
        holding = '<object id="1"><components><component objectid="1" %s/></components></object>'
        for archive, fault in [
                (good.replace(b"_rels/.rels", b"_rels/other"), "no 3MF file"),
                (package(model(bar), method=zipfile.ZIP_STORED).replace(b'x="300"', b'x="400"'), "damaged"),
                (package(model(bar), method=zipfile.ZIP_BZIP2), "pack it with deflate"),
                (good[:size_at] + struct.pack("<I", 300 << 20) + good[size_at + 4:], "limit of 256 MB"),
                (package(model(bar, unit="ell")), "none of 3MF's units"),
                (package(model(bar, "")), "has no object"),
                (package(model(bar, '<item objectid="7"/>')), "no object 7"),
                (package(model(bar, '<item objectid="1"/>' * 100001)), "limit of 100000 parts"),
                (package(model(bar.replace('v1="4"', 'v1="8"'))), "no vertex 8"),
                (package(model(bar.replace("</mesh>", "<b:beams><b:beam/></b:beams></mesh>"))), "lattice of beams"),
                (package(model(bar.replace("type=", 's:meshresolution="lowres" type='))), "stack of slices"),
                (package(model(bar)[:-20]), "cut off"),
                (package("<a>" * 65), "limit of 64"),
                (package(model(holding % "")), "holds itself"),
                (package(model(holding % 'p:path="/3D/gone.model"')), "lacks the model '/3D/gone.model'")]:
            self.assertIn(fault, read(archive, errors=True).console)
