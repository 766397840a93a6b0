// The second curve is in no group. Meshed with: gmsh -1 -o unsaved-curve-41.msh unsaved-curve.geo
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {2, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Transfinite Curve{1, 2} = 3;
Physical Curve("root") = {1};
