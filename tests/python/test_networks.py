"""The trained network outside its run, and the paper's ablations."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import sdpinn

pytestmark = pytest.mark.filterwarnings("ignore::sdpinn.DataWarning")
X, Y, DT = 5 - 0.1 * np.arange(14), -2 + 0.12 * np.arange(12), 0.02
T = DT * np.arange(64)
U = 3 + 2 * np.sin(5 * X[:, None, None] + 3 * Y[:, None] - 9 * T)
SMALL: dict[str, Any] = {"width": 16, "steps": 40, "threads": 1, "progress": False}


def trained(u: Any = U, **options: Any) -> sdpinn.Result:
    return sdpinn.recover(u, axes="xyt", x=X, y=Y, dt=DT, **{"method": "paper", **SMALL, **options})


@pytest.mark.parametrize(
    "options", [{}, {"activation": "sine"}, {"activation": "gelu"}, {"scaling": False}, {"method": "separable"}]
)
def test_a_saved_network_gives_the_results_field_and_maps(options: dict[str, Any], tmp_path: Path) -> None:
    trained(condense=False, **options).save(tmp_path / "result.h5")
    result = sdpinn.load(tmp_path / "result.h5")
    assert isinstance(result, sdpinn.Result) and result.u is not None
    np.testing.assert_allclose(result.network(X[:, None, None], Y[:, None], T), result.u, atol=1e-3)
    left, right = result.network.factors["c2"]
    np.testing.assert_allclose(np.maximum(left @ right.T, 0), result.c2, rtol=1e-4, atol=1e-5)
    assert list(result.network.earlier_maps) == [5, 10, 20, 30]
    assert result.history["steps"][-1] == 39 and result.history["data"].shape == result.history["steps"].shape


def test_time_counts_from_the_first_frame_of_a_record_that_was_condensed() -> None:
    t = 0.002 * np.arange(3000)
    late = t - 4 - X[:, None] / 5
    u = np.sin(12 * late) * np.exp(-((late / 0.4) ** 2))
    result = sdpinn.recover(u, axes="xt", x=X, dt=0.002, method="separable", steps=200, progress=False)
    assert result.u is not None and result.u.shape[1] < 500
    np.testing.assert_allclose(result.network(X[:, None], t[2200:2700]), u[:, 2200:2700], atol=0.05)


@pytest.mark.parametrize("options", [{"activation": "gelu"}, {"method": "separable"}])
def test_the_torch_module_has_the_same_values_and_can_be_differentiated(options: dict[str, Any]) -> None:
    torch = pytest.importorskip("torch")
    network = trained(**options).network
    x, y, t = (torch.tensor([value], dtype=torch.float64, requires_grad=True) for value in (4.3, -1.5, 0.41))
    u = network.to_torch()(x, y, t)
    assert u.item() == pytest.approx(network(4.3, -1.5, 0.41), abs=1e-4)
    slope = (network(4.3, -1.5, 0.4101) - network(4.3, -1.5, 0.4099)) / 2e-4
    assert torch.autograd.grad(u, t)[0].item() == pytest.approx(slope, rel=1e-2, abs=1e-3)


@pytest.mark.parametrize("maps", ["low-rank", "full", "network"])
def test_a_run_starts_from_an_earlier_result_in_other_units(maps: str, tmp_path: Path) -> None:
    first, path = trained(maps=maps), tmp_path / "first.h5"
    first.save(path)
    second = trained(1.3 * U[..., :48] + 1, maps=maps, start=path, steps=1, rate=1e-9, factor_rate=1e-9)
    np.testing.assert_allclose(second.c2, first.c2, rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(second.network(X, Y[3], 0.3), first.network(X, Y[3], 0.3), atol=1e-3)
    with pytest.raises(ValueError, match="the same width"):
        trained(maps=maps, start=path, width=8)


def test_a_result_without_a_network_is_no_start(tmp_path: Path) -> None:
    direct = sdpinn.recover(U, axes="xyt", x=X, y=Y, dt=DT, method="direct")
    assert direct.network is None
    direct.save(tmp_path / "direct.h5")
    with pytest.raises(ValueError, match="holds no network"):
        trained(start=tmp_path / "direct.h5")


def test_a_loss_without_weight_has_no_say() -> None:
    known = {"c2": np.where(np.eye(14, 12) > 0, 2.4, np.nan)}
    mirrored = U[..., ::-1]
    unweighted = [trained(u, known=known, data_weight=0, scaling=False, init="he").c2 for u in (U, mirrored)]
    np.testing.assert_equal(unweighted[0], unweighted[1])
    without_equation = trained(known=known, equation_weight=0, maps="full", ramp=0).network.earlier_maps
    np.testing.assert_equal(without_equation[20]["c2"][5, 0], without_equation[30]["c2"][5, 0])


def test_the_papers_options_are_refused_with_another_method() -> None:
    with pytest.raises(ValueError, match="paper"):
        trained(method="separable", activation="gelu")
