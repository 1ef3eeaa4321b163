import numpy as np
import pytest

from bcilib.datasets.simulator import CHANNELS
from bcilib.display import figure, scalp_maps


@pytest.mark.parametrize(
    "channel, side", [("C3", (-1, 0)), ("C4", (1, 0)), ("Fz", (0, 1)), ("Oz", (0, -1))]
)
def test_nose_is_up_and_left_is_left(channel, side):
    _, ax = figure("map")
    scalp_maps([ax], [np.eye(64)[CHANNELS.index(channel)]], CHANNELS)
    image = ax.images[0].get_array()
    y, x = np.array(np.unravel_index(image.argmax(), image.shape)) / len(image) * 2 - 1
    assert ax.images[0].origin == "lower" and np.dot((x, y), side) > 0.9 * np.hypot(
        x, y
    )
