// An iron ring round the z axis, in a unit cube of air.
// Make it again with: gmsh -3 ring.geo && gzip -9nf ring.msh
SetFactory("OpenCASCADE");

Box(1) = {-0.5, -0.5, -0.5, 1, 1, 1};
Torus(2) = {0, 0, 0, 0.27, 0.1};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2};};
Coherence;

Physical Volume("air", 1) = {3};
Physical Volume("ring", 2) = {2};
Physical Surface("wall", 10) = CombinedBoundary{Volume{:};};

MeshSize{:} = 0.2;
MeshSize{PointsOf{Volume{2};}} = 0.06;
Mesh.OptimizeNetgen = 1;
Mesh.Binary = 1;
