// A scatter plot for two objectives, and parallel axes for more. Those run across the page, so that
// long names and a phone have room, and the better end is always on the right.

const N_COLORS = 10;
const MOST_DOTS = 4000;
const MOST_SEGMENTS = 1800;
const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

// Users' text only ever enters the page through here, as a text node.
function element(tag, attributes = {}, ...children) {
  const isDrawn = ["g", "path", "text", "svg"].includes(tag);
  const node = isDrawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const shortened = (text, most) =>
  text.length > most
    ? `${text.slice(0, Math.ceil(most / 2) - 1)}…${text.slice(-Math.floor(most / 2))}`
    : text;

const tickCount = (pixels) => Math.max(5, Math.floor(pixels / 65));

function ticks(low, high, count) {
  const power = 100 * stepOf((high - low) / count);
  const step =
    power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= count + 1e-9);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    tidy((first + i) * step),
  );
}

// `move` gets new values for some objectives of the wish, and `release` says that a drag is over.
function makeChart(box, { F, signs }, labels, move, release) {
  const [ground, marks] = box.children;
  const all = positions(signs);
  const isPlane = all.length === 2;
  let [range, frame, groundKey, wish] = [];

  const isUpright = (j) => isPlane && j === 1;
  const ends = (j) =>
    isUpright(j)
      ? [frame.bottom, frame.top]
      : isPlane || signs[j] < 0
        ? [frame.left, frame.right]
        : [frame.right, frame.left];
  const place = (j, value) =>
    ends(j)[0] + ((value - range.low[j]) / range.span[j]) * (ends(j)[1] - ends(j)[0]);
  const level = (j) => frame.top + 26 + j * frame.gap;
  const spots = (point) =>
    isPlane ? [all.map((j) => place(j, point[j]))] : all.map((j) => [place(j, point[j]), level(j)]);
  const trace = (point) =>
    `M${spots(point)
      .map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`)
      .join("L")}h0`;
  const text = (x, y, words, anchor, more = {}) =>
    element("text", { x, y, "text-anchor": anchor, ...more }, words);
  const clipped = (...children) => {
    const [x, y, width, height] = [
      frame.left,
      frame.top,
      frame.right - frame.left,
      frame.bottom - frame.top,
    ];
    return element(
      "svg",
      { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` },
      ...children,
    );
  };

  function moveTo(moved, pixels) {
    const values = moved.map((j, i) => {
      const share = Math.min(Math.max((pixels[i] - ends(j)[0]) / (ends(j)[1] - ends(j)[0]), 0), 1);
      const step = stepOf(range.span[j]);
      return [j, tidy(Math.round((range.low[j] + share * range.span[j]) / step) * step)];
    });
    move(values);
  }

  const handles = (isPlane ? [all] : all.map((j) => [j])).map((moved) => {
    const handle = element("button", {
      type: "button",
      class: "handle",
      "aria-label": `Your wish for ${moved.map((j) => labels[j]).join(" and ")}. Drag it, or use the arrow keys.`,
      pointerdown(event) {
        handle.setPointerCapture(event.pointerId);
        handle.focus({ preventScroll: true }); // a field that kept the focus would not follow
      },
      lostpointercapture: release,
      pointermove(event) {
        const { left, top } = box.getBoundingClientRect();
        if (handle.hasPointerCapture(event.pointerId))
          moveTo(moved, [event.clientX - left, event.clientY - top]);
      },
      keydown(event) {
        if (!(event.key in NUDGES)) return;
        event.preventDefault();
        const [right, up] = NUDGES[event.key];
        const j = moved[isPlane && up ? 1 : 0];
        const start = place(j, wish[j]);
        moveTo(
          [j],
          [
            start +
              (isUpright(j) ? -up : right + up) *
                Math.abs(ends(j)[1] - ends(j)[0]) *
                (event.shiftKey ? 0.1 : 0.02),
          ],
        );
      },
      keyup: release,
    });
    box.append(handle);
    return handle;
  });

  function axis(j, limit) {
    const [length, parts] = [Math.abs(ends(j)[1] - ends(j)[0]), []];
    const y = isPlane ? frame.bottom : level(j);
    for (const value of ticks(range.low[j], range.high[j], tickCount(length))) {
      const [at, words] = [place(j, value), significant(value, 12)];
      parts.push(
        isUpright(j)
          ? text(frame.left - 6, at + 4, words, "end", { class: "soft" })
          : text(at, y + 20, words, "middle", { class: "soft" }),
      );
    }
    const name = shortened(labels[j], Math.floor((length - 70) / 7.5));
    const better = isPlane && signs[j] > 0 ? "← better" : "better →";
    const turned = isUpright(j) ? { transform: "rotate(-90)" } : {};
    const [from, to, row] = isUpright(j)
      ? [-frame.bottom, -frame.top, 13]
      : [frame.left, frame.right, isPlane ? y + 40 : y - 14];
    parts.push(
      text(from, row, name, "start", { "font-weight": 600, ...turned }),
      text(to, row, better, "end", { class: "soft", ...turned }),
    );
    const line = (start, stop) =>
      isUpright(j) ? `M${frame.left} ${start}V${stop}` : `M${start} ${y}H${stop}`;
    parts.push(element("path", { d: line(...ends(j)), stroke: "var(--soft)" }));
    if (limit !== null) {
      const [edge, worst] = [
        Math.min(Math.max(limit, range.low[j]), range.high[j]),
        signs[j] > 0 ? range.high[j] : range.low[j],
      ];
      const look = {
        stroke: "var(--bad)",
        "stroke-width": 10,
        "stroke-linecap": "butt",
        opacity: 0.45,
      };
      parts.push(element("path", { d: line(place(j, edge), place(j, worst)), ...look }));
    }
    return parts;
  }

  // Layers of faint paths show where the designs are dense. Of very many, an even sample does too.
  function drawGround(rows) {
    const isInView = (row) =>
      all.some((j) => F[row][j] >= range.low[j] && F[row][j] <= range.high[j]);
    const shown = rows.filter(isInView);
    const every = Math.ceil(
      shown.length / (isPlane ? MOST_DOTS : MOST_SEGMENTS / (all.length - 1)),
    );
    const layers = Array(6).fill("");
    for (let i = 0; i * every < shown.length; i++) layers[i % 6] += trace(F[shown[i * every]]);
    const look = { "stroke-width": isPlane ? 5 : 0.6, "stroke-opacity": isPlane ? 0.35 : 0.12 };
    ground.replaceChildren(clipped(...layers.map((d) => element("path", { d, ...look }))));
  }

  // Each name stands above the chart, and a thin line leads from it to its design.
  function pick({ row, name, color }, i, picks) {
    const stroke = `var(--c${color})`;
    const dots = spots(F[row])
      .map(([x, y]) => `M${x} ${y}h0`)
      .join("");
    const group = element("g", { class: "pick", "data-row": row, stroke });
    const areFew = picks.length <= N_COLORS;
    group.append(element("path", { d: trace(F[row]), "stroke-width": areFew ? 2.5 : 1 }));
    if (areFew || isPlane)
      group.append(element("path", { d: dots, "stroke-width": isPlane ? 12 : 8 }));
    if (areFew) {
      const slot = (frame.right - frame.left) / picks.length;
      const nLines = Math.min(Math.ceil(80 / slot), 3);
      const [x, y] = [frame.left + (i + 0.5) * slot, 12 + 15 * (3 - nLines + (i % nLines))];
      const lead = `M${x} ${y + 8}V${frame.top - 8}L${spots(F[row])[0].join(" ")}`;
      const words = shortened(
        name,
        Math.floor(Math.min(nLines * slot, 2 * Math.min(x, frame.width - x)) / 7.5),
      );
      group.append(
        element("path", { d: lead, opacity: 0.6 }),
        element("path", { d: `M${x} ${y + 8}h0`, "stroke-width": 9 }),
        text(x, y, words, "middle"),
      );
    }
    return group;
  }

  return function draw({ rows, picks, pinned, state, view }) {
    [range, wish] = [view, state.wish.map((value, j) => value ?? view.low[j] + view.span[j] / 2)];
    const [width, gap] = [box.clientWidth, all.length > 6 ? 62 : 92];
    const height = isPlane ? Math.min(440, width + 40) : 120 + gap * (all.length - 1);
    const longest = Math.max(
      ...ticks(range.low[1], range.high[1], tickCount(height - 110)).map(
        (value) => significant(value, 12).length,
      ),
    );
    frame = {
      width,
      gap,
      left: isPlane ? 32 + 7 * longest : 22,
      right: width - 22,
      top: 64,
      bottom: height - (isPlane ? 46 : 24),
    };
    box.style.height = `${height}px`;
    const key = JSON.stringify([range, width, state.limits]);
    if (key !== groundKey) drawGround(rows);
    groundKey = key;
    const wished = all.filter((j) => state.wish[j] !== null);
    const at = spots(wish);
    const across = (j) =>
      j ? `M${frame.left} ${at[0][1]}H${frame.right}` : `M${at[0][0]} ${frame.top}V${frame.bottom}`;
    const wishLine = isPlane
      ? wished.map(across).join("")
      : `M${wished.map((j) => at[j].join(" ")).join("L")}`;
    marks.replaceChildren(
      clipped(
        element("path", {
          d: pinned.map((row) => trace(F[row])).join(""),
          stroke: "var(--ink)",
          "stroke-width": isPlane ? 19 : 8,
          opacity: 0.22,
        }),
        element("path", { d: wishLine, stroke: "var(--ink)", "stroke-dasharray": "4 5" }),
      ),
      ...picks.map(pick),
      ...all.flatMap((j) => axis(j, state.limits[j])),
    );
    handles.forEach((handle, i) => {
      [handle.style.left, handle.style.top] = at[i].map((pixels) => `${pixels}px`);
      handle.classList.toggle("open", !isPlane && state.wish[i] === null);
    });
  };
}
