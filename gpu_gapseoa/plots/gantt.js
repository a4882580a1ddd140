"use strict";
// Draws only the bars in view, on a canvas. Names are only ever set as text.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const canvas = byId("chart"), pen = canvas.getContext("2d"), tip = byId("tip");
const FONT = "12px system-ui, sans-serif", AXIS = 26, LATE = "#d1495b", ON_TIME = "#2e7d4f";
const lastMachine = plan.machines.length - 1, whole = (plan.makespan || 1) * 1.01;
const rows = plan.machines.length + (plan.due ? 1 : 0);
const rowHeight = Math.max(14, Math.min(40, Math.floor(640 / rows)));
const view = { from: 0, to: whole, left: 0, width: 1, found: -1 };

const number = (value) => String(Number(value.toPrecision(12)));
const xOf = (time) => view.left + ((time - view.from) / (view.to - view.from)) * view.width;
const timeAt = (x) => view.from + ((x - view.left) / view.width) * (view.to - view.from);
const colourOf = (job) => plan.colours[job % plan.colours.length];
const leaves = (machine) => (plan.leave || plan.end)[machine];

// The first job that has not left the machine by then.
function firstFrom(machine, time) {
  let low = 0, high = plan.jobs.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (leaves(machine)[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function shortened(text, room) {
  const letters = [...text].slice(0, 200);
  if (pen.measureText(text).width <= room) return text;
  while (letters.length && pen.measureText(letters.join("") + "…").width > room) letters.pop();
  return letters.join("") + "…";
}

function drawAxis() {
  const rough = ((view.to - view.from) * 90) / view.width, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  for (let count = Math.ceil(view.from / step); count * step <= view.to; count++) {
    pen.fillStyle = "#e2e6ea";
    pen.fillRect(xOf(count * step), AXIS - 6, 1, rows * rowHeight + 6);
    pen.fillStyle = "#505a66";
    pen.fillText(number(count * step), xOf(count * step), AXIS / 2 - 2);
  }
}

function drawOperation(machine, job) {
  const top = AXIS + machine * rowHeight + 2, height = rowHeight - 4;
  const left = xOf(plan.start[machine][job]), right = xOf(plan.end[machine][job]);
  pen.globalAlpha = view.found < 0 || view.found === job ? 1 : 0.3;
  if (plan.setup) {
    const from = plan.setupStart[machine][job];
    pen.fillStyle = "#59626d";
    pen.fillRect(xOf(from), top + height / 4, xOf(from + plan.setup[machine][job]) - xOf(from), height / 2);
  }
  if (plan.leave) {
    pen.fillStyle = "#e3c4c4";
    pen.fillRect(right, top + height / 4, xOf(plan.leave[machine][job]) - right, height / 2);
  }
  pen.fillStyle = colourOf(job);
  pen.fillRect(left, top, right - left - (right - left > 4 ? 1 : 0), height);
  const from = Math.max(left, view.left), room = Math.min(right, view.left + view.width) - from - 4;
  if (room < 7) return;
  // Where a name does not fit, the job's place in the table stands for it.
  const name = plan.jobs[job], place = `#${job + 1}`;
  const label = [name, place].find((text) => pen.measureText(text).width <= room);
  pen.fillStyle = "#1d232b";
  if (label) pen.fillText(label, from + 2 + room / 2, top + height / 2);
}

function drawDueDates() {
  const middle = AXIS + (rows - 0.5) * rowHeight;
  plan.due.forEach((due, job) => {
    pen.globalAlpha = view.found < 0 || view.found === job ? 1 : 0.15;
    pen.fillStyle = plan.lateness[job] > 0 ? LATE : ON_TIME;
    pen.fillRect(xOf(due) - 1, middle - rowHeight / 3, 2, (2 * rowHeight) / 3);
    if (view.found === job) pen.fillRect(xOf(due), middle - 1, xOf(plan.end[lastMachine][job]) - xOf(due), 2);
  });
}

function draw() {
  const width = canvas.clientWidth, height = AXIS + rows * rowHeight + 2, scale = devicePixelRatio;
  canvas.style.height = `${height}px`;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  pen.scale(scale, scale);
  Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "right" });
  const names = [...plan.machines, ...(plan.due ? ["due"] : [])].map((name) => shortened(name, width / 5));
  view.left = Math.max(...names.map((name) => pen.measureText(name).width)) + 14;
  view.width = Math.max(width - view.left - 8, 1);
  names.forEach((name, row) => pen.fillText(name, view.left - 8, AXIS + (row + 0.5) * rowHeight));
  pen.textAlign = "center";
  drawAxis();
  pen.beginPath();
  pen.rect(view.left, 0, view.width, height);
  pen.clip();
  plan.machines.forEach((_, machine) => {
    const last = Math.min(firstFrom(machine, view.to), plan.jobs.length - 1);
    for (let job = firstFrom(machine, view.from); job <= last; job++) drawOperation(machine, job);
  });
  if (plan.due) drawDueDates();
  Object.assign(canvas.dataset, { from: view.from, to: view.to, left: view.left, width: view.width, row: rowHeight });
}

function show(from, length) {
  length = Math.min(Math.max(length, whole / 1e6), whole);
  view.from = Math.min(Math.max(from, 0), whole - length);
  view.to = view.from + length;
  draw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  show(around - (around - view.from) * factor, (view.to - view.from) * factor);
}

function linesFor(job, machine) {
  const lines = [`${plan.jobs[job]} (#${job + 1})`];
  if (machine <= lastMachine) {
    const start = plan.start[machine][job], end = plan.end[machine][job];
    lines.push(plan.machines[machine], `${number(start)} to ${number(end)}, takes ${number(end - start)}`);
    const setup = plan.setup ? plan.setup[machine][job] : 0, leave = leaves(machine)[job];
    if (setup) lines.push(`setup of ${number(setup)} from ${number(plan.setupStart[machine][job])}`);
    if (leave > end) lines.push(`blocked until ${number(leave)}`);
  }
  if (plan.due) {
    const late = plan.lateness[job];
    lines.push(`due ${number(plan.due[job])}, ${late > 0 ? `${number(late)} late` : "on time"}`);
  }
  return lines;
}

function describe(x, y) {
  const row = Math.floor((y - AXIS) / rowHeight), time = timeAt(x), slack = timeAt(x + 3) - time;
  if (row < 0 || row >= rows) return [];
  if (x < view.left) return plan.machines.slice(row, row + 1);
  if (row > lastMachine) {
    const near = plan.jobs.map((_, job) => job).filter((job) => Math.abs(plan.due[job] - time) <= slack);
    return near.slice(0, 6).flatMap((job) => linesFor(job, row));
  }
  const job = firstFrom(row, time);
  if (job === plan.jobs.length) return [];
  const inSetup = plan.setup && time <= plan.setupStart[row][job] + plan.setup[row][job];
  return inSetup || plan.start[row][job] <= time + slack ? linesFor(job, row) : [];
}

function point(event) {
  tip.textContent = describe(event.offsetX, event.offsetY).join("\n");
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
}

function find(job) {
  view.found = job;
  [...document.querySelectorAll("tbody tr")].forEach((row, at) => row.classList.toggle("found", at === job));
  if (job < 0) return draw();
  const from = plan.start[0][job], length = plan.end[lastMachine][job] - from;
  show(from - length / 2, 2 * length || whole);
}

function fillTable() {
  const columns = { "#": plan.jobs.map((_, job) => job + 1), job: plan.jobs, release: plan.release };
  Object.assign(columns, { start: plan.start[0], completion: plan.end[lastMachine], due: plan.due, lateness: plan.lateness });
  const shown = Object.entries(columns).filter(([, values]) => values);
  const head = document.querySelector("thead").insertRow(), body = document.querySelector("tbody");
  for (const [name] of shown) head.appendChild(document.createElement("th")).textContent = name;
  plan.jobs.forEach((_, job) => {
    const row = body.appendChild(document.createElement("tr"));
    for (const [name, values] of shown) row.insertCell().textContent = name === "job" ? values[job] : number(values[job]);
    row.cells[0].style.background = colourOf(job);
    row.classList.toggle("late", Boolean(plan.due) && plan.lateness[job] > 0);
    row.onclick = () => {
      find(view.found === job ? -1 : job);
      canvas.scrollIntoView({ block: "nearest" });
    };
  });
}

let dragged = null;
canvas.onpointerdown = (event) => {
  dragged = timeAt(event.offsetX);
  canvas.setPointerCapture(event.pointerId);
  point(event);
};
canvas.onpointerup = canvas.onpointercancel = () => (dragged = null);
canvas.onpointermove = (event) => {
  if (dragged !== null) show(view.from + dragged - timeAt(event.offsetX), view.to - view.from);
  point(event);
};
canvas.onpointerleave = (event) => (tip.hidden ||= event.pointerType === "mouse");
canvas.addEventListener("wheel", (event) => {
  // Over the machines' names, or with all in view, the wheel scrolls the page.
  if (event.offsetX < view.left || (event.deltaY > 0 && view.to - view.from >= whole)) return;
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(timeAt(view.left + event.deltaX), view.to - view.from);
  else zoom(event.deltaY < 0 ? 0.8 : 1.25, timeAt(event.offsetX));
  point(event);
}, { passive: false });
canvas.onkeydown = (event) => {
  const length = view.to - view.from, move = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key];
  if (move) show(view.from + move * length, length);
  else if (event.key === "+" || event.key === "-") zoom(event.key === "+" ? 0.5 : 2);
};
byId("in").onclick = () => zoom(0.5);
byId("out").onclick = () => zoom(2);
byId("all").onclick = () => (find(-1), show(0, whole));
byId("find").oninput = ({ target }) => {
  const wanted = target.value.trim().toLowerCase(), names = plan.jobs.map((name) => name.toLowerCase());
  const exact = names.indexOf(wanted);
  find(!wanted ? -1 : exact >= 0 ? exact : names.findIndex((name) => name.includes(wanted)));
};
const keys = [plan.setup && "Dark bars are setups", plan.leave && "Pink bars are blocked time"];
byId("help").append(...keys.filter(Boolean).map((key) => ` ${key}.`));
addEventListener("resize", draw);
fillTable();
draw();
