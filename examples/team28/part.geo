SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 3, 65};
Physical Volume("disc") = {1};
