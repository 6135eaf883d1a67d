SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -2, 0, 0, 2, 30};
Physical Volume("disc") = {1};
