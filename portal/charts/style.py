"""What the canvas and the drawings agree on."""

from typing import Any, Protocol

NAVY, BLUE, TEAL = "#14325a", "#1a5fa8", "#0b7a75"
AMBER, RED, GREY, INK = "#b26a00", "#b3261e", "#5b6573", "#1b2430"
PALE = "#b5d0ee"
WIDTH = 7.2  # inches: a little more than the text width of a Letter page


class Drawing(Protocol):
    """A hashable description of a picture, so that equal pictures are drawn once."""

    @property
    def height(self) -> float: ...

    def draw(self, axes: Any) -> None: ...

    def __hash__(self) -> int: ...
