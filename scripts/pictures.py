"""Put small copies of the demo's and the desktop's pictures in the docs: pictures.py DEMO WALK."""

from __future__ import annotations

import sys
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
FROM_WALK = ("offer", "plan-routes", "plan", "close-up")


def shrink(source: Path, name: str) -> None:
    """Save with a palette, which makes a map about a quarter of the size."""
    picture = Image.open(source).convert("RGB")
    palette = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    palette.save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    demo, walk = map(Path, sys.argv[1:])
    shrink(demo / "even.png", "map")
    for step in FROM_WALK:
        shrink(walk / f"{step}.png", f"tutorial-{step}")
