// The chart over the whole test. Its data comes from reports/timeline.py.
// Labels are users' text: they enter the page only as text nodes.
const { views } = JSON.parse(document.getElementById("chart-data").textContent);
const part = (name) => document.getElementById(`chart-${name}`);
const DASHES = { "-": [], "--": [6, 3], "-.": [7, 3, 2, 3], ":": [2, 3] };
const INK = "#1a1a1a";
const MISSING = 65535;
const switched = new Map();
let chart, view, ends, readouts, stamp;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// One value for each time, and a null after each stretch, so that no line spans a gap.
function spread(value, gap) {
  const total = view.counts.reduce((a, b) => a + b);
  const sparse = view.counts.length > total / 3;
  const values = [];
  let row = 0;
  view.counts.forEach((count, run) => {
    for (let i = 0; i < count; i++) values.push(value(row++, run, i));
    if (!sparse && row < total) values.push(gap(run, count));
  });
  return values;
}

function unpack({ low, step, codes }) {
  const bytes = atob(codes);
  const value = (row) => {
    const code = bytes.charCodeAt(2 * row) + 256 * bytes.charCodeAt(2 * row + 1);
    return code === MISSING ? null : low + step * code;
  };
  return spread(value, () => null);
}

// Times without a zone are shown as written. A zone that the browser lacks gives UTC.
function knownZone() {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: view.zone || "UTC" }) && (view.zone || "UTC");
  } catch {
    return "UTC";
  }
}

function amount(value) {
  const digits = Math.min(Math.max(-Math.ceil(Math.log10(5 * view.actual.step)), 0), 8);
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString("en", { ...format, signDisplay: "negative" });
}

function zoom(from, to) {
  const span = Math.min(Math.max(to - from, 6 * view.step), ends[1] - ends[0]);
  const min = Math.min(Math.max((from + to - span) / 2, ends[0]), ends[1] - span);
  chart.setScale("x", { min, max: min + span });
}

function move(factor, shift, { min, max } = chart.scales.x) {
  const middle = (min + max) / 2 + shift * (max - min);
  zoom(middle - (factor * (max - min)) / 2, middle + (factor * (max - min)) / 2);
}

function markWorstDays({ ctx, bbox }) {
  const scale = devicePixelRatio;
  ctx.save();
  ctx.font = `bold ${12 * scale}px system-ui, sans-serif`;
  ctx.textAlign = "center";
  ctx.textBaseline = "bottom";
  const numbered = [];
  view.worst.forEach((day, index) => {
    const [from, to] = [day.from, day.to + view.step].map((at) => chart.valToPos(at, "x", true));
    const left = Math.max(from - scale, bbox.left);
    const right = Math.min(to + scale, bbox.left + bbox.width);
    if (left >= right) return;
    ctx.fillStyle = right - left < 12 * scale ? "#f5a86e" : "#fdeadb";
    ctx.fillRect(left, bbox.top, right - left, bbox.height);
    const middle = (left + right) / 2;
    if (numbered.some((other) => Math.abs(other - middle) < 9 * scale)) return;
    numbered.push(middle);
    ctx.fillStyle = "#a84700";
    ctx.fillText(index + 1, middle, bbox.top - 2 * scale);
  });
  ctx.restore();
}

function showValues({ cursor, data, scales }) {
  const at = cursor.idx ?? null;
  part("range").textContent =
    at === null ? `${stamp(scales.x.min)} to ${stamp(scales.x.max)}` : stamp(data[0][at]);
  for (const { output, columns } of readouts) {
    const values = columns.map((column) => (at === null ? null : data[column][at]));
    output.textContent = values.includes(null) ? "" : values.map(amount).join(" to ");
  }
}

// A switch for one line, or for the two edges of a band.
function addSwitch({ label, look, columns, show }) {
  const box = element("input", { type: "checkbox", checked: show });
  box.addEventListener("change", () => {
    switched.set(label, box.checked);
    for (const column of columns) chart.setSeries(column, { show: box.checked });
  });
  const [key, output] = [element("i"), element("span", { className: "value" })];
  Object.assign(key.style, look);
  readouts.push({ output, columns });
  part("legend").append(element("label", {}, box, key, element("span", {}, label), output));
}

// The legend starts with the main method. The lines end with it, so that it lies on top.
function lines() {
  const time = (run, i) => view.starts[run] + i * view.step;
  const found = { data: [spread((_, run, i) => time(run, i), time)], series: [{}], bands: [] };
  const actual = { label: "Actual", colour: INK, dashes: "-", shown: true, values: view.actual };
  const own = view.lines.filter((line) => !line.baseline).reverse();
  const switches = new Map();
  const add = (label, look, shown, packs, style) => {
    const show = switched.get(label) ?? shown;
    const columns = packs.map((pack) => {
      found.series.push({ show, ...style });
      return found.data.push(unpack(pack)) - 1;
    });
    return { label, look, columns, show };
  };
  for (const line of [...view.lines.filter((line) => line.baseline), actual, ...own]) {
    const look = { borderTop: `3px ${line.dashes === "-" ? "solid" : "dashed"} ${line.colour}` };
    const dashes = DASHES[line.dashes].map((length) => length * devicePixelRatio);
    const style = { stroke: line.colour, dashes, closeUp: line === actual ? 2 : 1.4, points: { size: 3 } };
    switches.set(line, [add(line.label, look, line.shown, [line.values], style)]);
    if (!line.band) continue;
    const fill = `${line.colour}33`;
    const edge = { stroke: "transparent", points: { show: false } };
    const band = add(`${line.label}: ${line.bandName}`, { background: fill, height: "12px" }, true, line.band, edge);
    found.bands.push({ series: [...band.columns].reverse(), fill });
    switches.get(line).push(band);
  }
  [actual, ...view.lines].flatMap((line) => switches.get(line)).forEach(addSwitch);
  return found;
}

// Dashes tell lines apart only where single rows can be seen, and are slow to draw elsewhere.
function fitDashes({ series, scales, width }) {
  const close = (scales.x.max - scales.x.min) / view.step < width;
  for (const own of series.filter((own) => own.dashes)) {
    Object.assign(own, close ? { dash: own.dashes, width: own.closeUp } : { dash: [], width: 1 });
  }
}

function timeLabels(_, ticks, axis, space, interval) {
  if (!view.dated) return ticks.map(String);
  return ticks.map(stamp).map((text, index, all) => {
    const [day, clock] = text.split(" ");
    if (interval >= 86400) return interval >= 28 * 86400 ? day.slice(0, 7) : day;
    return all[index - 1]?.startsWith(day) ? clock : `${clock}\n${day}`;
  });
}

function size() {
  const width = part("plot").clientWidth;
  return { width, height: width < 600 ? 280 : 380 };
}

// One finger moves the view, and two zoom it.
function followFingers(area) {
  let start;
  const grip = ({ touches }) => {
    const places = [...touches].map((touch) => touch.clientX);
    const [low, high] = [Math.min(...places), Math.max(...places)];
    return { middle: (low + high) / 2, apart: Math.max(high - low, 20) };
  };
  const begin = (event) => (start = { ...grip(event), ...chart.scales.x });
  const follow = (event) => {
    const now = grip(event);
    move(start.apart / now.apart, (start.middle - now.middle) / area.clientWidth, start);
  };
  for (const [name, listener] of [["touchstart", begin], ["touchend", begin], ["touchmove", follow]]) {
    area.addEventListener(name, listener, { passive: true });
  }
}

function listWorstDays() {
  const buttons = view.worst.map((day, index) => {
    const text = `${index + 1}. ${day.day}: ${amount(day.rmse)} ${view.unit}`.trim();
    const margin = (day.to - day.from) / 4;
    return element("button", { onclick: () => zoom(day.from - margin, day.to + margin) }, text);
  });
  const heading = element("span", {}, `The worst days of ${view.judged}, by RMSE:`);
  part("worst").replaceChildren(...(buttons.length ? [heading, ...buttons] : []));
}

function show(index) {
  const before = chart && { ...chart.scales.x };
  const zoomed = before && (before.min > ends[0] || before.max < ends[1]);
  chart?.destroy();
  view = views[index];
  readouts = [];
  part("legend").replaceChildren();
  const timeZone = knownZone();
  const iso = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "short" });
  stamp = (at) => (view.dated ? iso.format(1000 * at) : `row ${Math.round(at)}`);
  const { data, series, bands } = lines();
  ends = [data[0][0], Math.max(data[0].at(-1), data[0][0] + view.step)];
  const axis = { font: "12px system-ui", labelFont: "12px system-ui", labelSize: 18, grid: { width: 1 } };
  const across = view.dated ? (view.zone ? `Time (${timeZone})` : "Time") : "Row";
  const options = {
    ...size(),
    series,
    bands,
    padding: [20, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { size: 6 } },
    scales: { x: { time: view.dated } },
    tzDate: (at) => uPlot.tzDate(new Date(1000 * at), timeZone),
    axes: [
      { ...axis, label: across, space: 80, size: 44, values: timeLabels },
      { ...axis, label: view.unit ? `${view.quantity} (${view.unit})` : view.quantity, size: 54 },
    ],
    hooks: { drawClear: [markWorstDays], setScale: [fitDashes, showValues], setCursor: [showValues] },
  };
  chart = new uPlot(options, data, part("plot"));
  if (zoomed && before.min < ends[1] && before.max > ends[0]) zoom(before.min, before.max);
  followFingers(chart.over);
  listWorstDays();
}

const moves = { in: [0.25, 0], out: [4, 0], earlier: [1, -0.75], later: [1, 0.75] };
for (const [name, by] of Object.entries(moves)) part(name).onclick = () => move(...by);
part("all").onclick = () => zoom(...ends);
part("view").append(...views.map((own, index) => new Option(own.title, index)));
part("view").hidden = views.length < 2;
part("view").onchange = (event) => show(event.target.value);
document.getElementById("chart").hidden = false;
show(0);
new ResizeObserver(() => chart.width === size().width || chart.setSize(size())).observe(part("plot"));
