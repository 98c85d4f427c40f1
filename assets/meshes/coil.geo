// A ring coil round an iron rod on the z axis, in a box of air. Lengths are in metres.
// Make it again with: gmsh -3 coil.geo && gzip -9nf coil.msh
SetFactory("OpenCASCADE");

Box(1) = {-0.1, -0.1, -0.1, 0.2, 0.2, 0.2};
Cylinder(2) = {0, 0, -0.06, 0, 0, 0.12, 0.02};
Cylinder(3) = {0, 0, -0.025, 0, 0, 0.05, 0.05};
Cylinder(4) = {0, 0, -0.025, 0, 0, 0.05, 0.032};
BooleanDifference(5) = {Volume{3}; Delete;}{Volume{4}; Delete;};
BooleanDifference(6) = {Volume{1}; Delete;}{Volume{2, 5};};
Coherence;

Physical Volume("air", 1) = {6};
Physical Volume("core", 2) = {2};
Physical Volume("coil", 3) = {5};
Physical Surface("wall", 10) = CombinedBoundary{Volume{:};};

MeshSize{:} = 0.04;
MeshSize{PointsOf{Volume{2, 5};}} = 0.0105;
Mesh.OptimizeNetgen = 1;
Mesh.Binary = 1;
