SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -3, 0, 0, 3, 30};
Cylinder(3) = {0, 0, 0.5, 0, 0, 5.5, 5.5};
Cylinder(4) = {0, 0, 0.5, 0, 0, 4.2, 4.3};
Cylinder(5) = {0, 0, 0.5, 0, 0, 4.2, 2};
BooleanDifference(6) = { Volume{4}; Delete; }{ Volume{5}; Delete; };
BooleanDifference(2) = { Volume{3}; Delete; }{ Volume{6}; Delete; };
Physical Volume("disc") = {1};
Physical Volume("cup") = {2};
