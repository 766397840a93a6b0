// A beam of length 1 in two halves of 16 elements. A case file gives each half its properties by
// the name of its group. Mesh it with: gmsh -1 stepped.geo
Point(1) = {0, 0, 0};
Point(2) = {0.5, 0, 0};
Point(3) = {1, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Transfinite Curve{1, 2} = 17;

Physical Point("clamp") = {1};
Physical Point("tip") = {3};
Physical Curve("root") = {1};
Physical Curve("outer") = {2};
