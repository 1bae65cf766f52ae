"""A result's maps for a notebook, as the programs draw them."""

import base64
import tempfile
from pathlib import Path

from . import _native


def picture_html(recovery: _native.Recovery, dataset: _native.Dataset | None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / "maps.png"
        _native.write_picture(picture, recovery, dataset)
        image = base64.b64encode(picture.read_bytes()).decode()
    return f'<img alt="The maps" style="max-width: 100%" src="data:image/png;base64,{image}">'
