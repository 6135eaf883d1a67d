SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 40, 10, 5};
Physical Volume("copper") = {1};
Physical Surface("in") = {1};
Physical Surface("out") = {2};
Mesh.CharacteristicLengthMin = 10;
