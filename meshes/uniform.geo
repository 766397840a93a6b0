// A beam of length 1 in 32 equal elements. Mesh it with: gmsh -1 uniform.geo
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 33;

Physical Point("clamp") = {1};
Physical Point("tip") = {2};
Physical Curve("beam") = {1};
