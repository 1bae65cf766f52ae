"""The plain LibTorch reference, as a user runs it."""

from pathlib import Path

import numpy as np

from support import contents, run, save, waves

RECIPE = "--method paper --width 16 --steps 40 --optimiser adam --ramp 0 --rate 1e-3 --factor-rate 1e-3 --data-batch 0"


def test_the_reference_trains_as_the_tuned_path_does() -> None:
    save(Path("in.h5"), waves())
    run("recover", "in.h5", *RECIPE.split(), "-o", "tuned.h5")
    run("recover", "in.h5", *RECIPE.split(), "--reference", "-o", "reference.h5")
    tuned, reference = contents(Path("tuned.h5")), contents(Path("reference.h5"))
    for name in ["history/losses/data", "history/losses/equation", "c2", "network/earlier_maps/20/c2"]:
        np.testing.assert_allclose(reference[name], tuned[name], rtol=1e-3)
    for name in ["u", "network/layers/1"]:
        np.testing.assert_allclose(reference[name], tuned[name], atol=1e-3)


def test_a_device_of_libtorch_keeps_the_whole_training_if_the_reference_takes_the_same_steps() -> None:
    save(Path("in.h5"), waves())
    for more, is_reference in [("", True), ("--maps full", False)]:
        run("recover", "in.h5", *RECIPE.split(), *more.split(), "--device", "torch-cpu", "-o", "device.h5")
        run("recover", "in.h5", *RECIPE.split(), "--reference", "-o", "reference.h5")
        assert np.array_equal(contents(Path("device.h5"))["c2"], contents(Path("reference.h5"))["c2"]) == is_reference
