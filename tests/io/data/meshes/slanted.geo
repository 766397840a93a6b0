// A beam of length 3 that is awkward in every allowed way: it is slanted, its clamp is the higher
// end, its curves run against each other, and its groups overlap. The fixtures are made by
//   gmsh -1 slanted.geo -format msh22 -o slanted-22.msh
//   gmsh -1 slanted.geo -format msh22 -bin -order 3 -o slanted-22-binary.msh
//   gmsh -1 slanted.geo -format msh22 -save_parametric -o slanted-22-parametric.msh
//   gmsh -1 slanted.geo -format msh41 -order 2 -o slanted-41.msh
//   gmsh -1 slanted.geo -format msh41 -bin -save_parametric -o slanted-41-binary.msh
Point(1) = {2, 3, 3};
Point(2) = {1.75, 2.5, 2.5};
Point(3) = {1, 1, 1};
Line(1) = {1, 2};
Line(2) = {3, 2};
Transfinite Curve{1} = 4;
Transfinite Curve{2} = 3;

Physical Point("Clamp", 1) = {1};
Physical Point("sensor", 2) = {2};
Physical Curve("thick root", 1) = {1};
Physical Curve("whole", 2) = {1, -2};
Physical Curve(7) = {2};
