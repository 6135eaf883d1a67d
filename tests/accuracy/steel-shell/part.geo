SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 50};
Sphere(2) = {0, 0, 0, 48};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
