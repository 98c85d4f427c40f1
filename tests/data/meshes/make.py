"""Writes one small mesh in many formats, each by its own library: pip install gmsh vtk meshio netgen-mesher.

The mesh is two unit cubes side by side: "air" (7) and "iron core" (20), with the face x = 0 as "port" (7).
The files that this script does not write are written by hand.
"""

import gzip
import os
from pathlib import Path

import gmsh
import meshio
import vtk
from netgen import occ

GMSH_FILES: dict[str, dict[str, float]] = {
    "1.msh": {"MshFileVersion": 1},
    "2.2.msh": {"MshFileVersion": 2.2},
    "2.2-binary.msh": {"MshFileVersion": 2.2, "Binary": 1},
    "2.2-parametric.msh": {"MshFileVersion": 2.2, "SaveParametric": 1},
    "4.0.msh": {"MshFileVersion": 4.0},
    "4.1.msh": {},
    "4.1-binary.msh": {"Binary": 1, "SaveParametric": 1},
    "gmsh.inp": {},
    "gmsh.mesh": {"SaveElementTagType": 2},
    "gmsh.vtk": {},
}


def write_gmsh(name: str, options: dict[str, float], order: int = 1, partitions: int = 0) -> None:
    gmsh.initialize()
    for x in (0, 1):
        gmsh.model.occ.addBox(x, 0, 0, 1, 1, 1)
    gmsh.model.occ.removeAllDuplicates()
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(3, [1], 7, "air")
    gmsh.model.addPhysicalGroup(3, [2], 20, "iron core")
    gmsh.model.addPhysicalGroup(2, [1], 7, "port")
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 10)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)
    if partitions:
        gmsh.model.mesh.partition(partitions)
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.write(name)
    gmsh.finalize()


def write_curved_squares(name: str, order: int) -> None:
    gmsh.initialize()
    gmsh.model.occ.addRectangle(0, 0, 0, 2, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [1], 7, "air")
    gmsh.model.addPhysicalGroup(1, [4], 7, "port")
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 1.5)
    gmsh.model.mesh.setTransfiniteAutomatic()
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)
    gmsh.write(name)
    gmsh.finalize()


def write_vtk() -> None:
    reader = vtk.vtkUnstructuredGridReader(file_name="gmsh.vtk")
    reader.Update()
    grid = reader.GetOutput()
    note = vtk.vtkStringArray(name="note")
    note.InsertNextValue("two cubes")
    grid.GetFieldData().AddArray(note)
    grid.GetPoints().GetData().SetComponentName(1, "y")
    for name, file_type in (("5.1.vtk", vtk.VTK_ASCII), ("5.1-binary.vtk", vtk.VTK_BINARY)):
        vtk.vtkUnstructuredGridWriter(file_name=name, file_type=file_type, input_data=grid).Write()
    encodings = {
        "text.vtu": ["SetDataModeToAscii"],
        "inline.vtu": ["SetDataModeToBinary", "SetCompressorTypeToNone"],
        "base64-zlib.vtu": ["SetHeaderTypeToUInt64"],
        "raw-lz4.vtu": ["EncodeAppendedDataOff", "SetCompressorTypeToLZ4", "SetByteOrderToBigEndian"],
        "raw-lzma.vtu": ["EncodeAppendedDataOff", "SetCompressorTypeToLZMA"],
    }
    for name, settings in encodings.items():
        writer = vtk.vtkXMLUnstructuredGridWriter(file_name=name, block_size=1024, input_data=grid)
        for setting in settings:
            getattr(writer, setting)()
        writer.Write()


def write_netgen() -> None:
    air, core = (occ.Box((x, 0, 0), (x + 1, 1, 1)) for x in (0, 1))
    air.mat("air")
    core.mat("iron core")
    air.faces.Min(occ.X).name = "port"
    occ.OCCGeometry(occ.Glue([air, core])).GenerateMesh().Save("netgen.vol")
    mesh = Path("netgen.vol").read_bytes().partition(b"endmesh")
    Path("netgen.vol").write_bytes(mesh[0] + mesh[1])
    Path("netgen.vol.gz").write_bytes(gzip.compress(mesh[0] + mesh[1], mtime=0))


def main() -> None:
    os.chdir(Path(__file__).parent)
    for name, options in GMSH_FILES.items():
        write_gmsh(name, options)
    write_gmsh("4.1-partitioned.msh", {}, partitions=3)
    write_gmsh("4.1-quadratic.msh", {}, order=2)
    for name, order in (("quadratic.inp", 2), ("quartic.inp", 4), ("quartic.mesh", 4)):
        write_curved_squares(name, order)
    write_vtk()
    write_netgen()
    meshio.write("meshio.meshb", meshio.read("gmsh.mesh"))
    meshio.gmsh.write("4.0-binary.msh", meshio.read("gmsh.mesh"), fmt_version="4.0", binary=True)


if __name__ == "__main__":
    main()
