// Lays out the page. Text from the case is only ever set as text, never as markup.
"use strict";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addSelect(parent, label, options, selected, onChange) {
  const select = add(add(parent, "label", { textContent: `${label} ` }), "select", { name: label.toLowerCase(), onchange: onChange });
  options.forEach((textContent) => add(select, "option", { textContent }));
  select.selectedIndex = selected;
  return select;
}

function unpack(base64, ArrayType) {
  return new ArrayType(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}

// The SI prefix that suits a size, and the factor that goes with it.
function prefixFor(size, unit) {
  const takesPrefix = ["m", "s", "A", "T", "V", "W", "Ω", "H", "Hz", "N", "A/m²"].includes(unit) && size > 0;
  const power = takesPrefix ? Math.max(-5, Math.min(4, Math.floor(Math.log10(size) / 3))) : 0;
  return { factor: 1000 ** -power, unit: ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"][power + 5] + unit };
}

function addSection(main, title, note) {
  const section = add(main, "section");
  add(section, "h2", { textContent: title });
  if (note) add(section, "p", { textContent: note });
  return section;
}

function addTable(section, rows) {
  const table = add(section, "table");
  rows.forEach((cells, index) => {
    const row = add(table, "tr");
    cells.forEach((textContent) => add(row, index === 0 ? "th" : "td", { textContent }));
  });
}

function layOut({ title, content, scene, colourings, sections }) {
  const main = add(document.body, "main");
  add(main, "h1", { textContent: title });
  const facts = add(main, "dl", { className: "facts" });
  for (const [name, value] of content.facts) {
    const fact = add(facts, "div");
    add(fact, "dt", { textContent: name });
    add(fact, "dd", { textContent: value });
  }
  content.warnings.forEach((text) => add(main, "p", { className: "warning", textContent: `Warning: ${text}` }));
  if (scene.length > 0) addView(addSection(main, "The part", "Drag to turn, shift-drag to move, scroll to zoom."), scene, colourings);
  sections.forEach((section) => addCharts(addSection(main, section.title, section.note), section));
  if (content.costs.length > 0) addTable(addSection(main, "Time and memory"), [["phase", "time (s)", "peak memory of a rank by its end"], ...content.costs]);
  const details = add(add(main, "section"), "details");
  add(details, "summary", { textContent: "The case, with its defaults filled in" });
  add(details, "pre", { textContent: content.caseText });
}

layOut(JSON.parse(document.getElementById("data").textContent));
