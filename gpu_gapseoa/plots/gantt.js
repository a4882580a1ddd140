"use strict";
// Draws only the bars in view, on a canvas. Names are only ever set as text.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const canvas = byId("chart"), pen = canvas.getContext("2d"), tip = byId("tip");
const FONT = "12px system-ui, sans-serif", AXIS = 26, LATE = "#d1495b", ON_TIME = "#2e7d4f";
const CLOSED = "#39424e", NOW = "#0b6bcb", STRIPES = stripes();
const calendar = plan.calendar, whole = (plan.makespan || 1) * 1.01;
const rows = plan.machines.length + (plan.due ? 1 : 0);
const rowHeight = Math.max(14, Math.min(40, Math.floor(640 / rows)));
const view = { from: 0, to: whole, left: 0, width: 1, found: -1 };

const number = (value) => String(Number(value.toPrecision(12)));
const xOf = (time) => view.left + ((time - view.from) / (view.to - view.from)) * view.width;
const timeAt = (x) => view.from + ((x - view.left) / view.width) * (view.to - view.from);
const colourOf = (job) => plan.colours[job % plan.colours.length];
const leaves = (machine) => machine.leave || machine.end;
const duration = (time) => number(time) + (calendar ? ` ${calendar.unit}` : "");

// The first place in a sorted list whose value is not below this one.
function firstFrom(sorted, value) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Work that is ending at closing time ends then, and not at the next opening.
function dateOf(time, ending) {
  const shift = Math.max(firstFrom(calendar.opens, time + (ending ? -0.5 : 0.5) / calendar.msPerUnit) - 1, 0);
  return Math.round(calendar.openingDates[shift] + (time - calendar.opens[shift]) * calendar.msPerUnit);
}

function dateText(date) {
  const [day, number, month, , clock] = new Date(date).toUTCString().replace(",", "").split(" ");
  return `${day} ${Number(number)} ${month} ${(clock || "").replace(/:00$/, "")}`;
}

const moment = (time, ending) => (calendar ? dateText(dateOf(time, ending)) : number(time));
const given = (name, job) => (plan[name][job] === null ? "" : calendar ? dateText(calendar[name][job]) : number(plan[name][job]));

function shortened(text, room) {
  const letters = [...text].slice(0, 200);
  if (pen.measureText(text).width <= room) return text;
  while (letters.length && pen.measureText(letters.join("") + "…").width > room) letters.pop();
  return letters.join("") + "…";
}

function roundTimes() {
  const rough = ((view.to - view.from) * 90) / view.width, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough), times = [];
  for (let count = Math.ceil(view.from / step); count * step <= view.to; count++) times.push(count * step);
  return times;
}

// Openings, and round times of day where those leave room.
function roundDates() {
  const least = ((view.to - view.from) * 125) / view.width, wanted = least * calendar.msPerUnit;
  const step = calendar.steps.map((minutes) => minutes * 60000).find((ms) => ms >= wanted) || wanted;
  const { opens, openingDates } = calendar, times = opens.filter((_, shift) => calendar.kinds[shift] !== "break");
  opens.forEach((open, shift) => {
    const from = Math.max(open, view.from), to = Math.min(opens[shift + 1] ?? Infinity, view.to);
    const timeOf = (date) => open + (date - openingDates[shift]) / calendar.msPerUnit;
    for (let date = Math.ceil(dateOf(from) / step) * step; from < to && timeOf(date) < to; date += step) times.push(timeOf(date));
  });
  const ticks = [];
  for (const time of times) {
    if (time >= view.from && time <= view.to && ticks.every((tick) => Math.abs(tick - time) >= 0.999 * least)) ticks.push(time);
  }
  return ticks;
}

function drawAxis() {
  for (const time of calendar ? roundDates() : roundTimes()) {
    pen.fillStyle = "#e2e6ea";
    pen.fillRect(xOf(time), AXIS - 6, 1, rows * rowHeight + 6);
    pen.fillStyle = "#505a66";
    pen.fillText(moment(time), xOf(time), AXIS / 2 - 2);
  }
}

function drawSpan(from, to, top, height, colour) {
  pen.fillStyle = colour;
  pen.fillRect(xOf(from), top, xOf(to) - xOf(from), height);
}

function drawOperation(machine, at, top) {
  const job = machine.job[at], height = rowHeight - 4;
  const left = xOf(machine.start[at]), right = xOf(machine.end[at]);
  pen.globalAlpha = view.found < 0 || view.found === job ? 1 : 0.3;
  if (machine.setup) drawSpan(machine.setupStart[at], machine.setupEnd[at], top + height / 4, height / 2, "#59626d");
  if (machine.leave) drawSpan(machine.end[at], machine.leave[at], top + height / 4, height / 2, "#e3c4c4");
  pen.fillStyle = colourOf(job);
  pen.fillRect(left, top, right - left - (right - left > 4 ? 1 : 0), height);
  // The label goes on the widest part that is in view, and that no downtime covers.
  const edges = [left, ...machine.down.flat().map(xOf).filter((x) => x > left && x < right), right];
  let from = 0, room = 0;
  for (let part = 0; part < edges.length; part += 2) {
    const start = Math.max(edges[part], view.left), own = Math.min(edges[part + 1], view.left + view.width) - start - 4;
    if (own > room) [from, room] = [start, own];
  }
  if (room < 7) return;
  // Where a name does not fit, the job's place in the table stands for it.
  const name = plan.jobs[job], place = `#${job + 1}`;
  const label = (/^\d{1,3}$/.test(name) ? [name] : [name, place]).find((text) => pen.measureText(text).width <= room);
  pen.fillStyle = "#1d232b";
  if (label) pen.fillText(label, from + 2 + room / 2, top + height / 2);
}

function drawMachine(machine, row) {
  const top = AXIS + row * rowHeight + 2, last = Math.min(firstFrom(leaves(machine), view.to), machine.job.length - 1);
  for (let at = firstFrom(leaves(machine), view.from); at <= last; at++) drawOperation(machine, at, top);
  pen.globalAlpha = 1;
  for (const [from, to] of machine.down) drawSpan(from, to, top, rowHeight - 4, STRIPES);
}

function stripes() {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }).getContext("2d");
  tile.fillStyle = "white";
  tile.fillRect(0, 0, 6, 6);
  tile.strokeStyle = CLOSED;
  tile.stroke(new Path2D("M0 0L6 6M0 6L6 0"));
  return pen.createPattern(tile.canvas, "repeat");
}

function drawClosings() {
  for (const [kind, [colour, width]] of Object.entries(calendar.styles)) {
    const shown = calendar.opens.filter((time, shift) => calendar.kinds[shift] === kind && time >= view.from && time <= view.to);
    pen.fillStyle = colour;
    if (shown.length < view.width / 12) for (const time of shown) pen.fillRect(xOf(time) - 0.7 * width, AXIS - 6, 1.4 * width, rows * rowHeight + 6);
  }
}

// What has happened is pale.
function drawNow() {
  drawSpan(0, plan.now, AXIS, rows * rowHeight, "#ffffff80");
  pen.fillStyle = NOW;
  pen.fillRect(xOf(plan.now) - 1.5, AXIS - 6, 3, rows * rowHeight + 6);
}

function drawDueDates() {
  const middle = AXIS + (rows - 0.5) * rowHeight;
  plan.due.forEach((due, job) => {
    if (due === null) return;
    pen.globalAlpha = view.found < 0 || view.found === job ? 1 : 0.15;
    pen.fillStyle = plan.lateness[job] > 0 ? LATE : ON_TIME;
    pen.fillRect(xOf(due) - 1, middle - rowHeight / 3, 2, (2 * rowHeight) / 3);
    if (view.found === job) pen.fillRect(xOf(due), middle - 1, xOf(plan.completion[job]) - xOf(due), 2);
  });
}

function draw() {
  const width = canvas.clientWidth, height = AXIS + rows * rowHeight + 2, scale = devicePixelRatio;
  canvas.style.height = `${height}px`;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  pen.scale(scale, scale);
  Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "right" });
  const names = [...plan.machines.map(({ name }) => name), ...(plan.due ? ["due"] : [])].map((name) => shortened(name, width / 5));
  view.left = Math.max(...names.map((name) => pen.measureText(name).width)) + 14;
  if (calendar) view.left = Math.max(view.left, 56); // Half of the first date.
  view.width = Math.max(width - view.left - 8, 1);
  names.forEach((name, row) => pen.fillText(name, view.left - 8, AXIS + (row + 0.5) * rowHeight));
  pen.textAlign = "center";
  drawAxis();
  pen.beginPath();
  pen.rect(view.left, 0, view.width, height);
  pen.clip();
  plan.machines.forEach(drawMachine);
  if (calendar) drawClosings();
  if (plan.now) drawNow();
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

function linesFor(job, machine, at) {
  const lines = [`${plan.jobs[job]} (#${job + 1})`];
  if (machine) {
    const end = machine.end[at];
    lines.push(machine.name, `${moment(machine.start[at])} to ${moment(end, true)}, takes ${duration(machine.takes[at])}`);
    if (machine.setup?.[at]) lines.push(`setup of ${duration(machine.setup[at])} from ${moment(machine.setupStart[at])}`);
    if (leaves(machine)[at] > end) lines.push(`blocked until ${moment(machine.leave[at], true)}`);
  }
  if (plan.due && plan.due[job] !== null) {
    const late = plan.lateness[job];
    lines.push(`due ${given("due", job)}, ${late > 0 ? `${duration(late)} late` : "on time"}`);
  }
  return lines;
}

function describe(x, y) {
  const row = Math.floor((y - AXIS) / rowHeight), time = timeAt(x), slack = timeAt(x + 3) - time;
  const machine = plan.machines[row];
  if (row < 0 || row >= rows) return [];
  if (x < view.left) return machine ? [machine.name] : [];
  const shift = calendar?.opens.findIndex((open, at) => at && Math.abs(open - time) <= slack), closing = calendar?.opens[shift];
  if (closing) return [`${calendar.kinds[shift]}: closed from ${moment(closing, true)} to ${moment(closing)}`];
  if (!machine) {
    const near = plan.jobs.map((_, job) => job).filter((job) => Math.abs((plan.due[job] ?? Infinity) - time) <= slack);
    return near.slice(0, 6).flatMap((job) => linesFor(job));
  }
  const down = machine.down.find(([from, to]) => from <= time && time <= to);
  if (down) return [machine.name, `down from ${moment(down[0])} to ${moment(down[1], true)}`];
  const at = firstFrom(leaves(machine), time);
  if (at === machine.job.length) return [];
  const inSetup = machine.setup && time <= machine.setupEnd[at];
  return inSetup || machine.start[at] <= time + slack ? linesFor(machine.job[at], machine, at) : [];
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
  const from = plan.start[job], length = plan.completion[job] - from;
  show(from - length / 2, 2 * length || whole);
}

function fillTable() {
  const columns = {
    "#": (job) => job + 1,
    job: (job) => plan.jobs[job],
    release: plan.release && ((job) => given("release", job)),
    start: (job) => moment(plan.start[job]),
    completion: (job) => moment(plan.completion[job], true),
    due: plan.due && ((job) => given("due", job)),
    lateness: plan.due && ((job) => (plan.due[job] === null ? "" : duration(plan.lateness[job]))),
  };
  const shown = Object.entries(columns).filter(([, textOf]) => textOf);
  const head = document.querySelector("thead").insertRow(), body = document.querySelector("tbody");
  for (const [name] of shown) head.appendChild(document.createElement("th")).textContent = name;
  plan.jobs.forEach((_, job) => {
    const row = body.appendChild(document.createElement("tr"));
    for (const [, textOf] of shown) row.insertCell().textContent = textOf(job);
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
const keys = [
  plan.machines[0].setup && "Dark bars are setups",
  plan.machines[0].leave && "Pink bars are blocked time",
  plan.machines.some(({ down }) => down.length) && "Hatched bars are downtime",
  calendar?.opens.length > 1 && "Thin lines are breaks and nights, and thick ones weekends",
  calendar?.kinds.includes("holiday") && "A purple line is a holiday",
  plan.now && "The blue line is now",
];
byId("help").append(...keys.filter(Boolean).map((key) => ` ${key}.`));
addEventListener("resize", draw);
fillTable();
draw();
