"""Prints the integral of the force density in a file for ParaView, over the cells that have one."""
import sys

import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy

reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sizes = vtk.vtkCellSizeFilter()
sizes.SetInputConnection(reader.GetOutputPort())
sizes.Update()
volume, density = (vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name)) for name in ("Volume", "force_density"))
print(*(volume @ np.nan_to_num(density)))
