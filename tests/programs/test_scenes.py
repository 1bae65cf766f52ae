"""Keys of a scene file, from its text to the field."""

from pathlib import Path

import numpy as np
import pytest

from support import contents, run

WATER_TO_AIR = """
grid = { nx = 120, nt = 200, dx = 2.5e-4, dt = 2.27e-7 }
source = { kind = "ricker", x = -5e-4, frequency = 2e5 }
[medium]
c2 = { kind = "layers", values = [2190400, 117649], interfaces = [0.0225] }
density = { kind = "layers", values = [1000, 1.2], interfaces = [0.0225] }
[physics]
model = "divergence"
"""


@pytest.mark.parametrize(("field", "share"), [("displacement", 2.0), ("pressure", 5.56e-4)])
def test_a_pulse_goes_on_from_water_into_air_as_the_impedances_say(field: str, share: float) -> None:
    Path("scene.toml").write_text(f"{WATER_TO_AIR}field = '{field}'")
    run("simulate", "scene.toml", "-o", "field.h5")
    swing = np.ptp(contents(Path("field.h5"))["u"], axis=1)
    incident = np.ptp(contents(Path("field.h5"))["u"][10, :90])
    assert swing[100] / incident == pytest.approx(share, rel=0.02)


def test_each_side_has_its_own_boundary() -> None:
    scene = "grid = { nx = 40, nt = 60, dx = 1, dt = 0.5 }\nmedium = { alpha = 0, c2 = 1 }\n"
    scene += "source = { kind = 'pulse', x = 19.5 }\n"
    Path("scene.toml").write_text(scene + "solver.boundary = { x_max = 'fixed' }")
    run("simulate", "scene.toml", "-o", "field.h5")
    last = contents(Path("field.h5"))["u"][:, -1]
    assert last[29] == pytest.approx(-0.5, abs=0.01)
    assert np.abs(last[:20]).max() < 0.001
    Path("scene.toml").write_text(scene + "solver.boundary = { y_min = 'fixed' }")
    assert "the grid is a line" in run("simulate", "scene.toml", "-o", "field.h5", status=2).stderr
