"""Prints, by VTK's own reader: the kinds of cell, the least volume, and the integral of each named array."""
import sys

import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy

reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sizes = vtk.vtkCellSizeFilter()
sizes.SetInputConnection(reader.GetOutputPort())
sizes.Update()
grid = sizes.GetOutput()
volume, *arrays = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("Volume", *sys.argv[2:]))
integrals = np.hstack([volume @ np.nan_to_num(array) for array in arrays])
print(len(set(vtk_to_numpy(grid.GetCellTypesArray()))), volume.min(), *integrals)
