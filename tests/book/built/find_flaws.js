// Lists what a reader would stumble over on the open page.
() => {
  const article = document.querySelector("article.bd-article");
  const all = (selector) => [...article.querySelectorAll(selector)];
  const shown = (selector) => all(selector).filter((element) => element.checkVisibility());
  const flaws = [];
  const report = (flaw, elements) =>
    flaws.push(...elements.map((e) => `${flaw}: ${(e.textContent || e.outerHTML).slice(0, 80)}`));

  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, .math, dl.py dt, dl.py strong").forEach((e) => e.remove());
  const markup = /\$[^\s\d$][^$\n]*\$|\\[a-z]{3,}|\{[a-z:]+\}`|\]\([\w#.]|\*\*\w|np\.(float|int)64/g;
  flaws.push(...(prose.textContent.match(markup) ?? []).map((text) => `raw markup: ${text}`));
  const typeset = (e) => e.querySelector("mjx-container") && !e.querySelector("mjx-merror");
  report("maths not typeset", all(".math").filter((e) => !typeset(e)));
  report("unresolved reference", all("code.xref").filter((e) => !e.closest("a, dl.py")));

  const described = (image) =>
    image.alt.includes(" ") && image.closest("figure")?.querySelector("figcaption");
  report("no caption or alt text", all("img").filter((image) => !described(image)));
  report("broken image", all("img").filter((image) => !image.naturalWidth));

  const noise = /\d%\||Warning:|Traceback|Compiling|<Figure size|object at 0x|\/tmp\//;
  report("noise", all(".cell_output pre").filter((e) => noise.test(e.textContent)));
  const lines = (e) => e.innerText.trim().split("\n").length;
  report("wall of code", shown(".cell_input pre").filter((e) => lines(e) > 25));

  // Too wide is fine only inside something that the reader can scroll.
  const edge = article.getBoundingClientRect().right + 1;
  const clipped = (element) => {
    for (let box = element; box !== article; box = box.parentElement) {
      const scrolls = ["auto", "scroll"].includes(getComputedStyle(box).overflowX);
      if (scrolls && box.getBoundingClientRect().right <= edge) return false;
    }
    return element.getBoundingClientRect().right > edge;
  };
  report("clipped", shown("table, img, pre, mjx-math, code").filter(clipped));
  if (document.documentElement.scrollWidth > innerWidth) flaws.push("the page scrolls sideways");

  // WCAG's contrast ratio, against the nearest ground that is mostly opaque.
  const channels = (color) => color.match(/[\d.]+/g).map(Number);
  const luminance = (color) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => sum + weight * (color[i] / 255) ** 2.2, 0.05);
  const ground = (element) => {
    const color = channels(getComputedStyle(element).backgroundColor);
    if ((color[3] ?? 1) > 0.5) return color;
    return element.parentElement ? ground(element.parentElement) : [255, 255, 255];
  };
  const faint = (element) => {
    const pair = [channels(getComputedStyle(element).color), ground(element)].map(luminance);
    return element.textContent.trim() && Math.max(...pair) / Math.min(...pair) < 3;
  };
  report("faint text", shown("p, td, th, figcaption, label").filter(faint));
  return flaws.slice(0, 20);
};
