// The part in 3D, coloured by current density or by error, with its flaws, electrodes, sources and sensors.
"use strict";

const KINDS = {
  part: { colour: [176, 186, 200] },
  flaw: { colour: [230, 30, 60], label: "flaws" },
  electrode: { colour: [240, 150, 0], label: "electrodes" },
  coil: { colour: [205, 127, 70], label: "coils" },
  wire: { colour: [150, 80, 30], label: "wires" },
  scan: { colour: [200, 40, 200], label: "scan positions" },
  sensor: { colour: [20, 20, 20], label: "sensors" },
};

// Five stops of viridis, the colour map of Smith and van der Walt.
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const VIEW_WIDTH = 2240, VIEW_HEIGHT = 1100;

function rampColour(fraction) {
  const place = Math.max(0, Math.min(0.9999, fraction || 0)) * (RAMP.length - 1), stop = Math.floor(place);
  return RAMP[stop].map((value, i) => value + (place - stop) * (RAMP[stop + 1][i] - value));
}

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

function boundsOf(points) {
  const extreme = (pick) => [0, 1, 2].map((axis) => points.reduce((found, point) => pick(found, point[axis]), points[0][axis]));
  const [low, high] = [extreme(Math.min), extreme(Math.max)];
  return { center: low.map((value, axis) => (value + high[axis]) / 2), size: minus(high, low) };
}

class Camera {
  // Starts with z up, or with z across the page if the part is long in z.
  constructor(partSize) {
    const isLongInZ = partSize[2] > 2 * Math.max(partSize[0], partSize[1]);
    this.axes = isLongInZ ? [[0, 0, 1], [0, -1, 0], [1, 0, 0]] : [[1, 0, 0], [0, 0, 1], [0, -1, 0]];
    this.turn(isLongInZ ? -0.35 : -0.45, isLongInZ ? 0.95 : 0.55);
  }

  turn(sideways, upwards) {
    const spin = (i, angle) => {
      const [a, b] = [this.axes[i], this.axes[2]];
      this.axes[i] = a.map((value, k) => value * Math.cos(angle) + b[k] * Math.sin(angle));
      this.axes[2] = b.map((value, k) => value * Math.cos(angle) - a[k] * Math.sin(angle));
    };
    spin(0, sideways);
    spin(1, -upwards);
  }

  frame(points, fill) {
    const seen = boundsOf(points.map((point) => this.axes.map((axis) => dot(axis, point))));
    this.target = [0, 1, 2].map((k) => dot(seen.center, this.axes.map((axis) => axis[k])));
    this.scale = fill * Math.min((0.8 * VIEW_WIDTH) / seen.size[0], VIEW_HEIGHT / seen.size[1]);
  }

  shift(right, down) {
    this.target = this.target.map((value, k) => value - (right * this.axes[0][k] - down * this.axes[1][k]) / this.scale);
  }

  project(point) {
    const offset = minus(point, this.target);
    return [0.47 * VIEW_WIDTH + this.scale * dot(this.axes[0], offset), VIEW_HEIGHT / 2 - this.scale * dot(this.axes[1], offset), this.scale * dot(this.axes[2], offset)];
  }
}

// Colours span three decades at most, below the greatest value.
function colourScale(values) {
  const high = values.reduce((most, value) => Math.max(most, value), 1e-300);
  const low = Math.max(high / 1000, Math.min(high / 2, values.reduce((least, value) => (value > 0 ? Math.min(least, value) : least), high)));
  return { low, high, colourOf: (face) => rampColour(Math.log(values[face] / low) / Math.log(high / low)) };
}

function drawItem(raster, camera, item, colourOf, showsEdges) {
  const points = item.points.map((point) => camera.project(point)), own = KINDS[item.kind].colour;
  for (let first = 0; first < points.length; first += item.group) {
    const group = points.slice(first, first + item.group);
    if (item.group === 1) raster.dot(group[0], Raster.colour(own), 5, 4);
    if (item.group === 2) raster.line(group[0], group[1], Raster.colour(own), 2, 2);
    if (item.group < 4) continue;
    const normal = cross(minus(group[2], group[0]), minus(group[3], group[1]));
    const colour = colourOf ? colourOf(first / 4) : own, light = 0.7 + (0.3 * Math.abs(dot(normal, [0.3, -0.4, 0.866]))) / (Math.hypot(...normal) || 1);
    raster.triangle([group[0], group[1], group[2]], Raster.colour(colour, light));
    raster.triangle([group[0], group[2], group[3]], Raster.colour(colour, light));
    // A flaw is small and often buried, so its outline shows through everything.
    const lift = item.kind === "flaw" ? 1e9 : 1.5, isLarge = Math.abs(normal[2]) > 10 * Math.hypot(...minus(group[2], group[0]));
    if (item.kind === "flaw" || item.kind === "electrode") group.forEach((corner, i) => raster.line(corner, group[(i + 1) % 4], Raster.colour(own), 1, lift));
    else if (item.kind === "part" && showsEdges && isLarge) group.forEach((corner, i) => raster.line(corner, group[(i + 1) % 4], Raster.colour(colour, 0.7 * light), 0, lift));
  }
}

function drawColourBar(context, { low, high }, { quantity, unit, of }) {
  const [left, top, height] = [VIEW_WIDTH - 190, 150, 700], scale = prefixFor(high / 10, unit);
  for (let y = 0; y < height; y++) {
    context.fillStyle = `rgb(${rampColour(1 - y / height).join()})`;
    context.fillRect(left, top + y, 36, 1);
  }
  context.fillStyle = "#1c2430";
  context.fillText(unit ? `${quantity} (${scale.unit})` : quantity, left - 30, top - 70);
  context.fillText(of, left - 30, top - 34);
  for (let tick = 0; tick <= 4; tick++) {
    context.fillText(`${Number((high * (low / high) ** (tick / 4) * scale.factor).toPrecision(2))}`, left + 48, top + (tick * height) / 4 + 9);
  }
}

function drawGuides(context, camera, items) {
  const stroke = (x, y, toX, toY) => context.stroke(new Path2D(`M${x} ${y}L${toX} ${toY}`));
  ["x", "y", "z"].forEach((name, k) => {
    const [x, y] = [camera.axes[0][k], -camera.axes[1][k]];
    stroke(110, 110, 110 + 65 * x, 110 + 65 * y);
    context.fillText(name, 103 + 88 * x, 118 + 88 * y);
  });
  const length = 10 ** Math.floor(Math.log10(400 / camera.scale)), scale = prefixFor(length * 1.001, "m");
  stroke(40, VIEW_HEIGHT - 24, 40 + length * camera.scale, VIEW_HEIGHT - 24);
  context.fillText(`${Math.round(length * scale.factor)} ${scale.unit}`, 40, VIEW_HEIGHT - 38);

  const taken = [];
  Object.assign(context, { strokeStyle: "#fff", lineWidth: 6, lineJoin: "round" });
  for (const item of items.filter(({ kind }) => kind !== "part" && kind !== "scan")) {
    const anchor = item.kind === "wire" ? boundsOf(item.points.slice(item.points.length / 2 - 1, item.points.length / 2 + 1)).center : item.points[item.group === 1 ? item.points.length - 1 : 0];
    let [x, y] = camera.project(anchor);
    while (taken.some((other) => Math.abs(other[0] - x) < 170 && Math.abs(other[1] - y) < 28)) y -= 28;
    taken.push([x, y]);
    context.fillStyle = `rgb(${KINDS[item.kind].colour.map((value) => 0.8 * value).join()})`;
    context.strokeText(item.name, x + 14, y - 14);
    context.fillText(item.name, x + 14, y - 14);
  }
}

function addView(section, scene, colourings) {
  const items = scene.map((item) => {
    const flat = unpack(item.points, Float32Array);
    return { ...item, points: Array.from({ length: flat.length / 3 }, (_, i) => [flat[3 * i], flat[3 * i + 1], flat[3 * i + 2]]) };
  });
  const scales = colourings.map((colouring) => colourScale(unpack(colouring.values, Float64Array)));
  const camera = new Camera(boundsOf(items[0].points).size), everything = items.flatMap((item) => item.points), flaws = items.filter((item) => item.kind === "flaw");

  const controls = add(section, "div", { className: "controls" });
  const shown = colourings.length > 1 ? addSelect(controls, "Configuration", colourings.map((colouring) => colouring.name), 0, draw) : { selectedIndex: 0 };
  const addBox = (text) => {
    const label = add(controls, "label"), box = add(label, "input", { type: "checkbox", checked: true, onchange: draw });
    label.append(` ${text}`);
    return box;
  };
  const edges = addBox("mesh");
  const boxes = Object.fromEntries([...new Set(items.map((item) => item.kind))].filter((kind) => kind !== "part").map((kind) => [kind, addBox(KINDS[kind].label)]));
  const addZoom = (textContent, points, fill) => add(controls, "button", { textContent, onclick: () => draw(camera.frame(points, fill)) });
  addZoom("Show all", everything, 0.88);
  if (flaws.length > 0) addZoom("Zoom to the flaws", flaws.flatMap((item) => item.points), 0.25);
  const canvas = add(section, "canvas", { width: VIEW_WIDTH, height: VIEW_HEIGHT });

  function draw() {
    const raster = new Raster(VIEW_WIDTH, VIEW_HEIGHT), scale = scales[shown.selectedIndex], context = canvas.getContext("2d");
    const visible = items.filter((item) => boxes[item.kind]?.checked ?? true);
    visible.forEach((item) => drawItem(raster, camera, item, item.kind === "part" && scale?.colourOf, edges.checked));
    context.putImageData(raster.image, 0, 0);
    Object.assign(context, { font: "26px system-ui, DejaVu Sans, sans-serif", fillStyle: "#1c2430", strokeStyle: "#1c2430", lineWidth: 3 });
    if (scale) drawColourBar(context, scale, colourings[shown.selectedIndex]);
    drawGuides(context, camera, visible);
  }

  let isWaiting = false;
  const drawSoon = () => {
    if (!isWaiting) requestAnimationFrame(() => draw((isWaiting = false)));
    isWaiting = true;
  };
  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    const [right, down] = [event.movementX, event.movementY].map((move) => (move * VIEW_WIDTH) / canvas.clientWidth);
    if (event.shiftKey) camera.shift(right, down);
    else camera.turn(right / 400, down / 400);
    drawSoon();
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.scale *= Math.exp(-event.deltaY / 500);
    drawSoon();
  }, { passive: false });
  camera.frame(everything, 0.88);
  draw();
}
