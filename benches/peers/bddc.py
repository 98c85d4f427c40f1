"""The unit cube with α = β = 1 in NGSolve, by CG with BDDC on one thread: bddc.py CELLS DEGREE TOLERANCE.

The time is that of the space, the assembly, the preconditioner and the solve. It leaves out the mesh.
"""

import json
import sys
from time import perf_counter

import ngsolve
from ngsolve import curl, dx
from ngsolve.meshes import MakeStructured3DMesh


def race(cells: int, degree: int, tolerance: float) -> dict[str, float]:
    mesh = MakeStructured3DMesh(hexes=False, nx=cells)
    start = perf_counter()
    nedelec = ngsolve.HCurl(mesh, type1=True, order=degree, dirichlet=".*")
    trial, test = nedelec.TrialFunction(), nedelec.TestFunction()
    form = ngsolve.BilinearForm(curl(trial) * curl(test) * dx + trial * test * dx, symmetric=True)
    preconditioner = ngsolve.Preconditioner(form, "bddc", inverse="sparsecholesky")
    form.Assemble()
    load = ngsolve.LinearForm(ngsolve.CoefficientFunction((1, 1, 1)) * test * dx).Assemble()
    cg = ngsolve.solvers.CGSolver(form.mat, preconditioner.mat, tol=tolerance, maxiter=1000)
    cg.Solve(load.vec, ngsolve.GridFunction(nedelec).vec)
    return {"seconds": perf_counter() - start, "iterations": cg.iterations}


if __name__ == "__main__":
    ngsolve.SetNumThreads(1)
    print(json.dumps(race(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))))
