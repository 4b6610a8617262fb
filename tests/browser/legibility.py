"""What makes a page hard to read, as the browser has really laid it out."""

_SMALL_TEXT = """(least) => {
    const found = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const text = walker.currentNode.data.replace(/[\\s\\u200b]+/g, " ").trim();
        const element = walker.currentNode.parentElement;
        if (!text || element.closest("#js-plotly-tester")) continue;
        if (!element.checkVisibility({visibilityProperty: true})) continue;
        const matrix = element.getScreenCTM?.(), scale = matrix ? Math.hypot(matrix.a, matrix.b) : 1;
        const size = parseFloat(getComputedStyle(element).fontSize) * scale;
        if (size < least - 0.01 && element.getBoundingClientRect().width > 1)
            found.push(`${size.toFixed(1)} px: ${text}`);
    }
    return found;
}"""

_OVERLAPS = """(host) => {
    const texts = [...host.querySelectorAll(".bnviz-graph text")]
        .map((text) => [text.textContent, text.getBoundingClientRect()]);
    // A line's box is taller than its letters.
    const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 4 && b.top < a.bottom - 4;
    return texts.flatMap(([one, a], k) =>
        texts.slice(k + 1).filter(([, b]) => meet(a, b)).map(([other]) => `${one} / ${other}`));
}"""


def small_text(tab, least=11):
    """Every visible text below that many pixels."""
    return tab.page.evaluate(_SMALL_TEXT, least)


def overlapping_text(tab, figure):
    return tab.plot(figure).evaluate(_OVERLAPS)


_CROSSINGS = """(host) => {
    const numbers = (box) => ["x", "y", "width", "height"].map((name) => Number(box.getAttribute(name)));
    const boxes = [...host.querySelectorAll(".bnviz-box")].map(numbers), found = [];
    const holds = ([x, y, w, h], [a, b], more) => a > x - more && a < x + w + more && b > y - more && b < y + h + more;
    const overlap = ([x, y, w, h], [a, b, c, d]) => x < a + c && a < x + w && y < b + d && b < y + h;
    boxes.forEach((box, k) => boxes.slice(k + 1).some((other) => overlap(box, other)) && found.push(`box ${box}`));
    const arcs = host.querySelectorAll('.bnviz-graph > :first-child [fill="none"]');
    const outlines = [...arcs].map((path) => path.getAttribute("d"));
    for (const line of outlines.join("").split("M").slice(1)) {
        const points = line.split("L").map((point) => point.split(",").map(Number));
        const others = boxes.filter((box) => !holds(box, points[0], 1.5) && !holds(box, points.at(-1), 1.5));
        points.slice(1).forEach(([x, y], k) => {
            const [a, b] = points[k], steps = Math.hypot(x - a, y - b) / 3;
            for (let step = 0; step < steps; step++) {
                const point = [a + ((x - a) * step) / steps, b + ((y - b) * step) / steps];
                if (others.some((box) => holds(box, point, 0))) return found.push(`arc at ${point}`);
            }
        });
    }
    return boxes.length && outlines.length ? found : ["nothing is drawn"];
}"""


def crossings(tab, figure):
    """Boxes that overlap, and arcs that pass under a box other than their ends', in the SVG on screen."""
    return tab.plot(figure).evaluate(_CROSSINGS)
