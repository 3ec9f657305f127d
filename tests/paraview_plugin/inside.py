"""Run by pvpython: loads the plugin, then runs the functions that the tests send."""

# ruff: noqa: E402

import json
import os
import sys
import traceback

# As in a stock ParaView: importing any of these fails.
sys.modules.update(dict.fromkeys(["torch", "scipy", "pyvista", "h5py", "meshio", "tqdm"]))

import numpy as np
from paraview import servermanager, simple, smtrace
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters


def arrays(attributes):
    found = map(attributes.GetAbstractArray, range(attributes.GetNumberOfArrays()))
    return {
        a.GetName(): a.GetValue(0) if isinstance(a, vtkStringArray) else vtk_to_numpy(a)
        for a in found
    }


def points(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    output = algorithm.GetOutput()
    return vtk_to_numpy(output.GetPoints().GetData()) if output.GetNumberOfPoints() else []


def describe(data):
    facts = {"type": data.GetClassName(), "field": arrays(data.GetFieldData())}
    if data.IsA("vtkCompositeDataSet"):
        cursor, facts["blocks"] = data.NewIterator(), []
        cursor.InitTraversal()
        while not cursor.IsDoneWithTraversal():
            name = cursor.GetCurrentMetaData().Get(data.NAME())
            facts["blocks"].append({"name": name, **describe(cursor.GetCurrentDataObject())})
            cursor.GoToNextItem()
        return facts
    facts |= {"point": arrays(data.GetPointData()), "cell": arrays(data.GetCellData())}
    facts |= {"points": points(vtkAppendFilter(), data), "centres": points(vtkCellCenters(), data)}
    return json.loads(json.dumps(facts, default=np.ndarray.tolist))


def output(proxy, time=None):
    """A source's data, as plain lists."""
    proxy.UpdatePipeline(time)
    return describe(proxy.GetClientSideObject().GetOutputDataObject(0))


def gathered(proxy):
    """A source's data from all processes."""
    joined = servermanager.filters.ReductionFilter(Input=proxy)
    joined.PostGatherHelperName = "vtkAppendFilter"
    return output(joined)


def panel(proxy):
    """What the Properties panel would show, by the properties' names."""
    proxy.UpdatePipelineInformation()
    found, values = proxy.NewPropertyIterator(), {}
    while not found.IsAtEnd():
        held = found.GetProperty()
        if held.IsA("vtkSMVectorProperty") and not held.IsA("vtkSMProxyProperty"):
            row = [held.GetElement(i) for i in range(held.GetNumberOfElements())]
            values[found.GetKey()] = row[0] if len(row) == 1 else row
        found.Next()
    return values


def apply(proxy, values):
    """Change properties as the Apply button does, so that a trace records it."""
    item = servermanager.vtkSMTrace.GetActiveTracer() and smtrace.PropertiesModified(proxy.SMProxy)
    simple.SetProperties(proxy, **values)
    if item:
        item.finalize()


def serve():
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    simple.LoadPlugin(sys.argv[1], remote=True)
    vars(simple).update(output=output, gathered=gathered, panel=panel, apply=apply)
    for line in os.fdopen(0):
        source, name, arguments = json.loads(line)
        try:
            scope = {}
            exec(source, scope)
            reply = json.dumps([None, scope[name](simple, *arguments)], default=np.ndarray.tolist)
        except Exception:
            reply = json.dumps([traceback.format_exc(), None])
        for proxy in reversed(simple.GetSources().values()):
            simple.Delete(proxy)
        print(reply, file=replies, flush=True)


serve()
