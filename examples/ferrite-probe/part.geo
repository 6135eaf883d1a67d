SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -3, 0, 0, 3, 30};
Cylinder(2) = {0, 0, 0.5, 0, 0, 5.5, 2};
Physical Volume("disc") = {1};
Physical Volume("rod") = {2};
