"""The boxes of the text that a figure really draws."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import mssig as ms


def axes(**options):
    return ms.plot.figure(pyplot=False, **options)[1]


def drawn_texts(figure):
    seen, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            seen[text] = Text.get_window_extent(text, renderer)

    with patch.object(Text, "draw", record):
        FigureCanvasAgg(figure).draw()
    return seen


def faults(figure):
    """The text that is tiny, leaves the page or overlaps other text. A box includes half a point of white."""
    texts, page = drawn_texts(figure), figure.bbox
    boxes = {text: box.padded(-0.5 * figure.dpi / 72) for text, box in texts.items()}
    return [
        *(("tiny", text) for text in texts if text.get_fontsize() < 6.99),
        *(("clipped", x) for x, box in boxes.items() if not (page.contains(*box.min) and page.contains(*box.max))),
        *(("overlap", a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])),
    ]
