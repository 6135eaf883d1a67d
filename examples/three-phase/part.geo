// Three copper bars of 10 x 50 mm and 1 m, 30 mm apart between their centres.
SetFactory("OpenCASCADE");
For i In {1:3}
  x = 30 * (i - 2);
  Box(i) = {x - 5, -25, 0, 10, 50, 1000};
  Physical Volume(Sprintf("bar%g", i)) = {i};
  Physical Surface(Sprintf("in%g", i)) = Surface In BoundingBox{x - 6, -26, -1, x + 6, 26, 1};
  Physical Surface(Sprintf("out%g", i)) = Surface In BoundingBox{x - 6, -26, 999, x + 6, 26, 1001};
EndFor
