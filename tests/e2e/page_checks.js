// Runs in a page for test_status_browser.py. Returns what a reader could not make out.
() => {
  const faults = [];
  for (const folded of document.querySelectorAll("details")) folded.open = true;

  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  // WCAG 2.2's relative luminance.
  const luminance = (colour) => {
    const [red, green, blue] = channels(colour).map((level) =>
      level / 255 <= 0.04045 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  };
  const backdrop = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return channels(colour)[3] === 0 ? backdrop(element.parentElement) : colour;
  };

  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (texts.nextNode()) {
    const { data: text, parentElement: element } = texts.currentNode;
    range.selectNode(texts.currentNode);
    const box = range.getBoundingClientRect();
    if (!text.trim() || box.width === 0) continue;

    const frame = (element.closest("svg, .scroll") ?? document.documentElement).getBoundingClientRect();
    if (box.left < frame.left - 1 || box.right > Math.min(frame.right, innerWidth) + 1) {
      faults.push(`out of sight: ${text}`);
    }

    const style = getComputedStyle(element);
    const [dark, light] = [element.closest("svg") ? style.fill : style.color, backdrop(element)]
      .map(luminance)
      .sort((a, b) => a - b);
    if ((light + 0.05) / (dark + 0.05) < 4.5) faults.push(`too faint: ${text}`);

    if (element.closest("pre")) continue;
    for (const number of text.matchAll(/(?<=^|\s)-?\d[\d,.]*(e[+-]\d+)?(?=[,.]?($|\s))/g)) {
      range.setStart(texts.currentNode, number.index);
      range.setEnd(texts.currentNode, number.index + number[0].length);
      if (range.getClientRects().length > 1) faults.push(`broken in two: ${number[0]}`);
    }
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
  return faults;
}
