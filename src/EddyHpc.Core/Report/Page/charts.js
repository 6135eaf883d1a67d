// Draws a section's charts with plotly.js, and draws them again when a choice changes.
"use strict";

const COLOURS = ["#35507a", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#555555"];

// Plotly reads some tags in its labels.
function plainText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function largest(arrays) {
  return arrays.reduce((most, values) => values.reduce((peak, value) => (Number.isFinite(value) ? Math.max(peak, Math.abs(value)) : peak), most), 0);
}

function drawChart(element, chart, frame) {
  const curves = chart.frames[frame];
  const xs = curves.map((curve) => unpack(curve.x, Float64Array));
  const ys = curves.map((curve) => unpack(curve.y, Float64Array));
  const scaleOf = (axis, own) => prefixFor(axis.isLog ? 0 : largest(chart.isPlane ? [...xs, ...ys] : own), axis.unit);
  const [xScale, yScale] = [scaleOf(chart.x, xs), scaleOf(chart.y, ys)];
  const scaled = (values, scale) => Array.from(values, (value) => (Number.isFinite(value) ? value * scale.factor : null));
  const layoutOf = (axis, scale) => ({
    title: { text: scale.unit ? `${axis.label} (${scale.unit})` : axis.label, standoff: 8 },
    type: axis.isLog ? "log" : "linear",
    dtick: axis.isLog || (axis.label === "mode" && xs[0].length <= 12) ? 1 : undefined,
    exponentformat: "power",
    gridcolor: "#e8ebf0",
    zerolinecolor: "#b8c0cc",
    automargin: true,
  });
  // A long curve gets a bar at only some of its points, so that it stays visible.
  const bars = (packed, scale) => {
    const errors = scaled(unpack(packed, Float64Array), scale), stride = errors.length <= 45 ? 1 : Math.ceil(errors.length / 25);
    const array = errors.map((error, k) => (k % stride === Math.floor(errors.length / 2) % stride && error > 0 ? error : null));
    return { type: "data", array, visible: array.some((error) => error > 0), thickness: 1, width: 2 };
  };
  const traces = curves.map((curve, i) => ({
    error_x: bars(curve.errorX, xScale),
    error_y: bars(curve.errorY, yScale),
    name: plainText(curve.name),
    x: scaled(xs[i], xScale),
    y: scaled(ys[i], yScale),
    mode: curve.isDots ? "markers" : xs[i].length <= 40 ? "lines+markers" : "lines",
    line: { color: COLOURS[curve.colour % COLOURS.length], width: xs[i].length > 1000 ? 1 : 2, dash: curve.isDashed ? "dash" : "solid" },
    marker: { size: 6, symbol: curve.isDashed || curve.isDots ? "circle-open" : "circle" },
  }));
  const layout = {
    xaxis: layoutOf(chart.x, xScale),
    yaxis: { ...layoutOf(chart.y, yScale), scaleanchor: chart.isPlane ? "x" : undefined },
    margin: { l: 60, r: 16, t: 36, b: 48 },
    font: { family: "system-ui, DejaVu Sans, sans-serif", size: 12 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  Plotly.react(element, traces, layout, { displayModeBar: false, responsive: true });
}

// One pixel for each position, with the first row at the bottom.
function drawPicture({ canvas, caption }, picture, frame) {
  const values = unpack(picture.frames[frame], Float64Array), peak = largest([values]), scale = prefixFor(peak, picture.unit);
  [canvas.width, canvas.height] = [picture.columns, values.length / picture.columns];
  const context = canvas.getContext("2d"), image = context.createImageData(canvas.width, canvas.height);
  values.forEach((value, i) => {
    const row = canvas.height - 1 - Math.floor(i / canvas.width);
    image.data.set([...rampColour(value / peak), 255], 4 * (row * canvas.width + (i % canvas.width)));
  });
  context.putImageData(image, 0, 0);
  caption.textContent = `Violet is 0, and yellow ${(peak * scale.factor).toPrecision(3)} ${scale.unit}. ${picture.caption}`;
}

function addCharts(section, { choices, charts, table, pictures }) {
  if (table) addTable(section, table);
  const controls = add(section, "div", { className: "controls" });
  const selects = choices.map((choice) => addSelect(controls, choice.label, choice.options, choice.selected, draw));
  const grid = add(section, "div", { className: "charts" });
  const elements = charts.map((chart) => {
    const cell = add(grid, "div");
    add(cell, "h3", { textContent: chart.title });
    return add(cell, "div", { className: "chart" });
  });
  const canvases = pictures.map((picture) => {
    const cell = add(grid, "div");
    add(cell, "h3", { textContent: picture.title });
    const canvas = add(cell, "canvas", { className: "raster" });
    canvas.style.aspectRatio = picture.aspect;
    canvas.style.width = `min(100%, ${320 * picture.aspect}px)`;
    return { canvas, caption: add(cell, "p") };
  });
  function draw() {
    const frame = selects.reduce((index, select) => index * select.length + select.selectedIndex, 0);
    charts.forEach((chart, i) => drawChart(elements[i], chart, frame));
    pictures.forEach((picture, i) => drawPicture(canvases[i], picture, frame));
  }
  draw();
}
