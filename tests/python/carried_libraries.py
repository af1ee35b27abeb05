"""For an installed wheel of scripts/build_wheel.sh: it solves with the libraries that it carries, and no others."""

import importlib.metadata
import re
import sys
from pathlib import Path

import numpy as np
from scipy import sparse

import perpend

line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(120, 120))
M = sparse.kronsum(line, line).tocsc()
planted = np.maximum(np.random.default_rng(1).normal(1, 1, M.shape[0]), 0)
q = (planted == 0) - M @ planted
for linear_solver in ("cholmod", "umfpack"):
    result = perpend.solve(M, q, method="active-set", linear_solver=linear_solver)
    assert result.factorizations > 0
    np.testing.assert_allclose(result.x, planted, atol=1e-8)

loaded = {Path(name) for name in re.findall(r"/\S+\.so\S*", Path("/proc/self/maps").read_text())}
numerical = {
    path for path in loaded if re.search("amd|blas|cholmod|fortran|gomp|lapack|metis|suitesparse|umfpack", path.name)
}
assert not [path for path in numerical if not path.is_relative_to(sys.prefix)], numerical

carried = sorted(path.name for path in loaded if path.parent.name == "perpend.libs")
for name in ("cholmod", "umfpack", "blas"):
    assert any(name in library for library in carried), carried
wheel = importlib.metadata.distribution("perpend")
for library in carried:
    package = re.search(rf"{re.escape(library)}: (\S+)/,", wheel.read_text("licenses/NOTICE"))[1]
    assert "Copyright" in wheel.read_text(f"licenses/{package}/copyright"), package
assert "GNU GENERAL PUBLIC LICENSE" in wheel.read_text("licenses/common-licenses/GPL-3")
print("Loaded from the wheel, each with its notice:", *carried)
