"""Prints, by VTK's own reader: the kinds of cell, the least volume, the integral of the loss density, and that of J."""
import sys

import vtk
from vtk.util.numpy_support import vtk_to_numpy

reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sizes = vtk.vtkCellSizeFilter()
sizes.SetInputConnection(reader.GetOutputPort())
sizes.Update()
grid = sizes.GetOutput()
volume, density, current = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("Volume", "loss_density", sys.argv[2]))
print(len(set(vtk_to_numpy(grid.GetCellTypesArray()))), volume.min(), volume @ density, *(volume @ current))
