"""The dam break and the sluice gate as interFoam cases (OpenFOAM v1912), for race.py.

The sluice gate is solved in feet: OpenFOAM only needs its units to be consistent.
"""
import re
from array import array
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Tank:
    xs: list  # The lines that divide the tank into blocks.
    ys: list
    solid: list  # Blocks that are left out, as (column, row).
    water: list  # (left, right, depth)
    gravity: float
    viscosity: float
    air_viscosity: float
    end: float
    read_at: float  # The time of the answer.


TANKS = {
    "dam_break": Tank([0, 1], [0, 0.5], [], [(0, 0.2, 0.4)], 9.81, 1e-6, 1.5e-5, 0.5, 0.3),
    "sluice_gate": Tank(
        [0, 1, 1.05, 3], [0, 0.125, 1], [(1, 1)], [(0, 1, 0.9), (1, 3, 0.14)], 32.2, 1.08e-5, 1.5e-5 / 0.3048**2, 0.35, 0.35
    ),
}

SCHEMES = """ddtSchemes { default Euler; }
gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; div(rhoPhi,U) Gauss linearUpwind grad(U); div(phi,alpha) Gauss vanLeer; }
laplacianSchemes { default Gauss linear orthogonal; }
interpolationSchemes { default linear; }
snGradSchemes { default orthogonal; }"""

SOLUTION = """solvers {
  "alpha.water.*" { cAlpha 1; nAlphaCorr 2; nAlphaSubCycles 1; MULESCorr yes; nLimiterIter 3;
                    solver smoothSolver; smoother symGaussSeidel; tolerance 1e-10; relTol 0; }
  "pcorr.*" { solver GAMG; smoother DIC; tolerance 1e-5; relTol 0; }
  p_rgh { solver GAMG; smoother DIC; tolerance 1e-7; relTol 0.05; }
  p_rghFinal { solver GAMG; smoother DIC; tolerance 1e-7; relTol 0; }
}
PIMPLE { momentumPredictor no; nOuterCorrectors 1; nCorrectors 2; nNonOrthogonalCorrectors 0; }"""


class Case:
    """One tank on square cells, `columns` of them along it, in `folder`."""

    def __init__(self, name, columns, folder):
        self.name, self.tank, self.folder = name, TANKS[name], Path(folder)
        self.per_length = columns / self.tank.xs[-1]
        blocks = [(a, b) for b in range(len(self.tank.ys) - 1) for a in range(len(self.tank.xs) - 1)]
        self.blocks = [block for block in blocks if block not in self.tank.solid]
        # In the order in which blockMesh numbers them.
        self.cells = [(i, j) for a, b in self.blocks for j in self.span(self.tank.ys, b) for i in self.span(self.tank.xs, a)]

    def span(self, lines, block):
        return range(round(lines[block] * self.per_length), round(lines[block + 1] * self.per_length))

    def put(self, name, body, kind="dictionary"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{body}\n")

    def put_field(self, name, kind, dimensions, value, walls, top):
        sides = f"walls {{ type {walls}; }} top {{ type {top}; }} defaultFaces {{ type empty; }}"
        self.put(f"0/{name}", f"dimensions [{dimensions}];\ninternalField {value};\nboundaryField {{ {sides} }}", kind)

    def mesh(self):
        xs, ys = self.tank.xs, self.tank.ys
        vertices = " ".join(f"({x} {y} {z})" for z in (0, 1) for y in ys for x in xs)
        layer, hexes, walls, top = len(xs) * len(ys), [], [], []
        for a, b in self.blocks:
            corners = [row * len(xs) + column for column, row in [(a, b), (a + 1, b), (a + 1, b + 1), (a, b + 1)]]
            numbers = " ".join(str(corner + shift) for shift in (0, layer) for corner in corners)
            hexes.append(f"hex ({numbers}) ({len(self.span(xs, a))} {len(self.span(ys, b))} 1) simpleGrading (1 1 1)")
            for edge, beyond in enumerate([(a, b - 1), (a + 1, b), (a, b + 1), (a - 1, b)]):
                if beyond not in self.blocks:
                    start, end = corners[edge], corners[(edge + 1) % 4]
                    (top if beyond[1] == len(ys) - 1 else walls).append(f"({start} {end} {end + layer} {start + layer})")
        patches = f"walls {{ type wall; faces ({' '.join(walls)}); }} top {{ type patch; faces ({' '.join(top)}); }}"
        return f"vertices ({vertices});\nblocks ({' '.join(hexes)});\nboundary ({patches});"

    def fractions(self):
        def covered(cell, start, end):
            return max(0, min(cell + 1, end * self.per_length) - max(cell, start * self.per_length))

        water = self.tank.water
        return [sum(covered(i, left, right) * covered(j, 0, depth) for left, right, depth in water) for i, j in self.cells]

    def write(self):
        tank = self.tank
        self.put("system/blockMeshDict", self.mesh())
        self.put("system/fvSchemes", SCHEMES)
        self.put("system/fvSolution", SOLUTION)
        self.put(
            "system/controlDict",
            f"""application interFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {tank.end};
deltaT 1e-4; adjustTimeStep yes; maxCo 0.5; maxAlphaCo 0.5; maxDeltaT 5e-3; runTimeModifiable no;
writeControl adjustableRunTime; writeInterval {tank.read_at}; writeFormat binary; timePrecision 8;""",
        )
        self.put("constant/g", f"dimensions [0 1 -2 0 0 0 0]; value (0 -{tank.gravity} 0);", "uniformDimensionedVectorField")
        self.put("constant/hRef", f"dimensions [0 1 0 0 0 0 0]; value {tank.ys[-1]};", "uniformDimensionedScalarField")
        self.put("constant/turbulenceProperties", "simulationType laminar;")
        self.put(
            "constant/transportProperties",
            f"""phases (water air); sigma 0;
water {{ transportModel Newtonian; nu {tank.viscosity}; rho 1000; }}
air {{ transportModel Newtonian; nu {tank.air_viscosity}; rho 1.2; }}""",
        )
        listed = f"nonuniform List<scalar> {len(self.cells)} ({' '.join(f'{share:.12g}' for share in self.fractions())})"
        entering = "inletOutlet; inletValue uniform 0; value uniform 0"
        self.put_field("alpha.water", "volScalarField", "0 0 0 0 0 0 0", listed, "zeroGradient", entering)
        open_top = "pressureInletOutletVelocity; value uniform (0 0 0)"
        self.put_field("U", "volVectorField", "0 1 -1 0 0 0 0", "uniform (0 0 0)", "slip", open_top)
        walls, top = "fixedFluxPressure; value uniform 0", "totalPressure; p0 uniform 0"
        self.put_field("p_rgh", "volScalarField", "1 -1 -2 0 0 0 0", "uniform 0", walls, top)

    def answer(self):
        """The dam break's front, where the floor's fraction falls through 1/2, or the reservoir's volume."""
        data = (self.folder / f"{self.tank.read_at}/alpha.water").read_bytes()
        start = re.search(rb"List<scalar>\s*\d+\s*\(", data).end()
        fractions = array("d", data[start : start + 8 * len(self.cells)])
        if self.name == "sluice_gate":
            return sum(share for (i, _), share in zip(self.cells, fractions) if i < self.per_length) / self.per_length**2
        last = max(i for (i, j), share in zip(self.cells, fractions) if j == 0 and share >= 0.5)
        return (last + 0.5 + (fractions[last] - 0.5) / (fractions[last] - fractions[last + 1])) / self.per_length
