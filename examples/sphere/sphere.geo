// A sphere of radius 50 mm, finer at the surface. sphere.msh comes from: gmsh -3 sphere.geo
SetFactory("OpenCASCADE");
DefineConstant[h = 4.6];
Sphere(1) = {0, 0, 0, 50};
Physical Volume("sphere") = {1};
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (1.3 - 0.3 * Sqrt(x^2 + y^2 + z^2) / 50)", h);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
