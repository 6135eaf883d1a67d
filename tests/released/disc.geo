SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 2, 15};
Physical Volume("disc") = {1};
