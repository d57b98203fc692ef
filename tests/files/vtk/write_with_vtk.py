"""Write the files beside this script with VTK's own writers: `pip install vtk`, then run it.

Each holds U = (8 + x / 100, y / 200, 0) on the plane z = 90, 0 <= x, y <= 400, in another of VTK's encodings.
"""

from pathlib import Path

import numpy as np
from vtkmodules import vtkCommonDataModel, vtkFiltersCore, vtkFiltersGeometry, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk

HERE = Path(__file__).parent


def through(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def plane(on_cells):
    image = vtkCommonDataModel.vtkImageData()
    image.SetDimensions(5, 5, 1)
    image.SetOrigin(0, 0, 90)
    image.SetSpacing(100, 100, 1)
    axis = np.arange(50, 400, 100) if on_cells else np.arange(0, 401, 100)
    x, y = (values.ravel() for values in np.meshgrid(axis, axis))
    wind = numpy_to_vtk(np.column_stack([8 + x / 100, y / 200, 0 * x]), deep=True)
    wind.SetName("U")
    wind.SetComponentName(0, "east")  # which makes the legacy writer add a METADATA block
    (image.GetCellData() if on_cells else image.GetPointData()).SetVectors(wind)
    return image


def write(writer, data, name, **settings):
    for key, value in settings.items():
        getattr(writer, f"Set{key}")(value)
    writer.SetFileName(str(HERE / name))
    writer.SetInputData(data)
    writer.Write()


if __name__ == "__main__":
    polygons = through(vtkFiltersGeometry.vtkGeometryFilter(), plane(on_cells=True))
    cells = through(vtkFiltersCore.vtkAppendFilter(), plane(on_cells=False))
    legacy, xml = vtkIOLegacy.vtkDataSetWriter, vtkIOXML.vtkXMLPolyDataWriter
    write(legacy(), plane(on_cells=True), "image.vtk")
    write(legacy(), polygons, "text.vtk")
    write(legacy(), polygons, "binary.vtk", FileType=2)
    write(vtkIOLegacy.vtkPolyDataWriter(), polygons, "old_binary.vtk", FileType=2, FileVersion=42)
    write(legacy(), cells, "unstructured.vtk")
    write(xml(), polygons, "text.vtp", DataMode=0)
    write(xml(), polygons, "inline_zlib.vtp", DataMode=1, HeaderType=64)
    write(xml(), polygons, "appended_zlib.vtp")
    write(xml(), polygons, "appended_raw.vtp", EncodeAppendedData=0, CompressorType=0, ByteOrder=0)
    write(vtkIOXML.vtkXMLUnstructuredGridWriter(), cells, "unstructured.vtu")
