"""The key to the chart of samples along the draw."""

from bnviz.app.views.components.text import explained
from bnviz.figures.style import BLUE, GREEN, MUTED, VERMILLION

_ENTRIES = (
    ("╱", BLUE, "a sample's weight so far"),
    ("━", GREEN, "c_r"),
    ("×", GREEN, "rejected"),
    ("━", VERMILLION, "c_s"),
    ("≺", VERMILLION, "split into copies"),
    ("■", f"{MUTED}66", "the middle 50% and 90% without control"),
)


def paths_key() -> str:
    entries = (
        f'<span><b style="color:{colour}">{sign}</b> {explained(words)}</span>' for sign, colour, words in _ENTRIES
    )
    return f'<div class="bnviz-key">{"".join(entries)}</div>'
