"""Run by check_cad.py inside FreeCAD: import $PART_DXF, extrude it by 1 mm and print what OpenCASCADE finds."""

import json
import os

import FreeCAD
import Import
import Part

document = FreeCAD.newDocument()
Import.readDXF(os.environ["PART_DXF"], document.Name)
edges = [edge for item in document.Objects for edge in item.Shape.Edges]
wires = [Part.Wire(chain) for chain in Part.sortEdges(edges)]
solid = Part.makeFace(wires, "Part::FaceMakerBullseye").extrude(FreeCAD.Vector(0, 0, 1))
found = {
    "closed": sum(wire.isClosed() for wire in wires),
    "solids": len(solid.Solids) if solid.isValid() else 0,
    "volume": solid.Volume,
    "points": [[p.x, p.y] for edge in edges for p in edge.discretize(Distance=0.01)],
}
with open(os.environ["PART_DXF"] + ".json", "w") as report:
    json.dump(found, report)
