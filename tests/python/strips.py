"""A steel strip, 100 by 10 by 2 mm and clamped at one end, in each of CalculiX's element types."""

import itertools
import re
import subprocess
from pathlib import Path

import numpy as np

LINES = ("B2", "B3", "T2D", "T3D")


def _middles(corners):
    return [(np.add(corners[i], corners[(i + 1) % len(corners)])) // 2 for i in range(len(corners))]


def _tetrahedra(origin, nodes):
    for axes in itertools.permutations(np.eye(3, dtype=int)):
        corners = list(np.cumsum([origin, *(2 * axis for axis in axes)], axis=0))
        if np.linalg.det(corners[1:] - corners[0]) < 0:
            corners[1], corners[2] = corners[2], corners[1]
        to_apex = [(corner + corners[3]) // 2 for corner in corners[:3]]
        yield corners + (_middles(corners[:3]) + to_apex if nodes == 10 else [])


def _cell(family, nodes, x, y, z):
    """The elements of one cell, by the places of their nodes in half cells."""
    if family == "C3D" and nodes in (4, 10):
        yield from _tetrahedra((x, y, z), nodes)
        return
    square = [np.array((x + i, y + j, z)) for i, j in ((0, 0), (2, 0), (2, 2), (0, 2))]
    is_triangle = nodes in (3, 6, 15)
    for face in [square[:3], [square[0], *square[2:]]] if is_triangle else [square]:
        if family != "C3D":
            yield face + (_middles(face) if nodes > 4 else [])
            continue
        top = [corner + (0, 0, 2) for corner in face]
        between = [corner + (0, 0, 1) for corner in face]
        yield face + top + (_middles(face) + _middles(top) + between if nodes > 8 else [])


class Strip:
    def __init__(self, element, cells=(10, 2, 2), is_clamped=True):
        family, nodes = re.match(r"(C3D|M3D|CPS|CPE|CAX|B[23]|T[23]D|US|S)(\d+)", element).groups()
        if family in LINES:
            steps = (0, 1, 2) if element in ("B32", "B32R", "T3D3") else (0, 2)
            places = [[(2 * x + step, 0, 0) for step in steps] for x in range(cells[0])]
        else:
            layers = cells[2] if family == "C3D" else 1
            origins = 2 * np.array(list(np.ndindex(*cells[:2], layers)))
            places = [each for origin in origins for each in _cell(family, int(nodes), *origin)]
        self.nodes = {}
        self.elements = [
            [self.nodes.setdefault(tuple(place), len(self.nodes) + 1) for place in each]
            for each in places
        ]
        self.element, self.family, self.cells, self.is_clamped = element, family, cells, is_clamped
        self.tip = self.nodes[2 * cells[0], 0, 0]
        self.direction = 1 if family[0] == "T" else 3 if family in ("C3D", "S", "US") else 2
        self.point = f"{self.tip}.{self.direction}"

    def _section(self):
        steel = "ELSET=ALL, MATERIAL=STEEL"
        if self.family[0] == "B":
            return f"*BEAM SECTION, {steel}, SECTION=RECT\n4., 2.\n0., 0., 1."
        return {
            "C3D": f"*SOLID SECTION, {steel}",
            "CAX": f"*SOLID SECTION, {steel}",
            "S": f"*SHELL SECTION, {steel}\n2.",
            "M3D": f"*MEMBRANE SECTION, {steel}\n2.",
            "US": f"*USER SECTION, {steel}, CONSTANTS=1\n2.",
        }.get(self.family, f"*SOLID SECTION, {steel}\n2.")

    def _supports(self):
        last = {"S": 6, "US": 6, "B3": 6, "C3D": 3, "M3D": 3, "T3D": 3}.get(self.family, 2)
        more = {"B2": "ROOT, 6, 6", "M3D": "ALL, 3, 3", "T2D": "ALL, 2, 2", "T3D": "ALL, 2, 3"}
        return ["*BOUNDARY", f"ROOT, 1, {last}", *more.get(self.family, "").splitlines()]

    def deck(self, step, model=""):
        lines = ["*NODE, NSET=ALL"]
        for place, node in self.nodes.items():
            x, y, z = np.multiply(place, (50, 5, 1)) / self.cells
            lines.append(f"{node}, {10 + x:.10g}, {y:.10g}, {z:.10g}")
        if self.family == "US":
            lines.append("*USER ELEMENT, TYPE=US3, NODES=3, INTEGRATION POINTS=3, MAXDOF=6")
        lines.append(f"*ELEMENT, TYPE={self.element}, ELSET=ALL")
        for number, nodes in enumerate(self.elements, 1):
            fields = list(map(str, [number, *nodes]))
            lines.append(",\n".join(",".join(part) for part in (fields[:16], fields[16:]) if part))
        lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000., 0.3", "*DENSITY", "7.85e-9"]
        lines += [self._section(), "*NSET, NSET=TIP", str(self.tip), "*NSET, NSET=ROOT"]
        lines += [str(node) for place, node in self.nodes.items() if place[0] == 0]
        lines += model.splitlines() + (self._supports() if self.is_clamped else [])
        return "\n".join([*lines, "*STEP", step, "*END STEP\n"])

    def run(self, name, step, model=""):
        """The lines of the table that CalculiX prints."""
        Path(name + ".inp").write_text(self.deck(step, model))
        subprocess.run(["ccx", name], capture_output=True, check=True)
        return Path(name + ".dat").read_text().splitlines()

    def matrices(self, model=""):
        self.run("strip", "*FREQUENCY, SOLVER=MATRIXSTORAGE", model)
        return {"stiffness": "strip.sti", "mass": "strip.mas"}

    def _deflection(self, load, model):
        table = self.run("own", f"*STATIC\n{load}\n*NODE PRINT, NSET=TIP\nU", model)
        return float(table[3].split()[self.direction])

    def under_force(self, model=""):
        return self._deflection(f"*CLOAD\nTIP, {self.direction}, 1.", model)

    def under_gravity(self, model=""):
        axis = ", ".join(str(int(self.direction == each)) for each in (1, 2, 3))
        return self._deflection(f"*DLOAD\nALL, GRAV, 1., {axis}", model)

    def frequencies(self, count):
        table = self.run("own", f"*FREQUENCY\n{count}")
        return [float(line.split()[2]) for line in table[7:7 + count]]
