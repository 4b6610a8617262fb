"""What a live part shows: markup, the figures in it, and the functions that answer its controls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Act = dict[str, Any]  # what a control sends when it is used
Handler = Callable[[Act], object]


class Download(NamedTuple):
    """A handler returns this to give the user a file."""

    file_name: str
    text: str


@dataclass(frozen=True)
class Content:
    """The markup is shown as it is, so every text in it must be escaped already."""

    markup: str = ""
    figures: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    handlers: Mapping[str, Handler] = field(default_factory=dict)


def joined(*pieces: Content | str) -> Content:
    contents = [Content(piece) if isinstance(piece, str) else piece for piece in pieces]
    return Content(
        "".join(content.markup for content in contents),
        {name: figure for content in contents for name, figure in content.figures.items()},
        {name: handler for content in contents for name, handler in content.handlers.items()},
    )
