// A calibration's curve, residuals and read-back errors, redrawn as one types. The figures are the server's; this only scales them.
import { element } from "../entry/dom.js";

const [WIDTH, MARGIN, AXIS] = [320, 14, 18];

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

function scale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return (value) => (high > low ? from + ((value - low) / (high - low)) * (to - from) : (from + to) / 2);
}

function plot(caption, height, { points, line, ticks, sample, heights, stretch = (at) => at }) {
  const place = scale(line.map(([at]) => stretch(at)), MARGIN, WIDTH - MARGIN);
  const x = (at) => place(stretch(at));
  const y = scale(heights, height - AXIS - MARGIN / 2, MARGIN / 2);
  return element(
    "figure",
    { class: "plot" },
    element("figcaption", {}, caption),
    shape(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": caption },
      shape("polyline", { points: line.map(([across, up]) => `${x(across)},${y(up)}`).join(" ") }),
      points.map(([across, up]) => shape("circle", { cx: x(across), cy: y(up), r: 3 })),
      sample ? shape("path", { class: "sample-mark", d: `M${x(sample[0])} ${y(sample[1]) - 6}l6 6l-6 6l-6 -6z` }) : [],
      ticks.map(([at, text], end) => shape("text", { x: x(at) + (end ? 4 : -4), y: height - 4, "text-anchor": end ? "end" : "start" }, text)),
    ),
  );
}

export function calibrationPlots({ standards, residuals, errors, line, sample, ticks, equation, scatter, accuracy }) {
  // Standards that span decades would otherwise crowd the left edge.
  const [[lowest], [highest]] = ticks;
  const isWide = lowest > 0 && highest >= 50 * lowest;
  const aboutZero = (caption, points) => {
    const reach = Math.max(...points.map(([, up]) => Math.abs(up)));
    const level = (isWide ? ticks : line).map(([at]) => [at, 0]);
    return plot(isWide ? `${caption} Log scale.` : caption, 90, { points, line: level, ticks, heights: [-reach, reach], stretch: isWide ? Math.log : undefined });
  };
  return [
    plot(`${equation}. The diamond is the sample.`, 150, { points: standards, line, ticks, sample, heights: [...standards, ...line].map(([, up]) => up) }),
    aboutZero(scatter, residuals),
    ...(errors.length ? [aboutZero(accuracy, errors)] : []),
  ];
}
