SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -8, 0, 0, 16, 13};
// The window for the winding, round the centre post.
Cylinder(2) = {0, 0, -5.5, 0, 0, 11, 11};
Cylinder(3) = {0, 0, -5.5, 0, 0, 11, 5.5};
BooleanDifference(4) = { Volume{2}; Delete; }{ Volume{3}; Delete; };
BooleanDifference(5) = { Volume{1}; Delete; }{ Volume{4}; Delete; };
Cylinder(6) = {0, 0, -0.25, 0, 0, 0.5, 6};
BooleanDifference(7) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
