// A compound's Cox-Antoine chart, log P against -1/(T + c), above its deviations from the recommended curve.
// Where a page has no such chart, a sketch beside the preview shows each choice's curve.
"use strict";

const INK = "#1b2733", RED = "#d6322a", BAND = "rgba(27, 39, 51, 0.10)", GRID = "#edf0f4", EDGE = "#b4bfca";
const DEVIATION_TICKS = [[1.01, "1 %"], [1.05, "5 %"], [1.2, "20 %"], [2, "2"], [10, "10"], [1e3, "1000"], [1e9, "10⁹"]];
const PRESSURE_UNITS = [[9, "GPa"], [6, "MPa"], [3, "kPa"], [0, "Pa"], [-3, "mPa"], [-6, "µPa"]];
const CHOICE_LINES = {
  now: { color: INK, width: 1.5 },
  structure: { color: "#8a97a5", width: 2, dash: "dashdot" },
  keep: { color: "#b8860b", width: 2.5, dash: "longdash" },
  reject: { color: "#a23bb5", width: 2.5, dash: "longdash" },
  other: { color: "#1a9850", width: 2.5, dash: "longdash" },
};

// Linear within about 2 % and logarithmic beyond, so that scatter and slipped decimals show together.
const squeeze = (log10) => (log10 === null ? null : Math.asinh(log10 / 0.008));
// Plotly reads labels as HTML.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const distinct = (values) => [...new Set(values)].sort();
const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

function pressureText(log10) {
  const [power, unit] = PRESSURE_UNITS.find(([power]) => log10 >= power) ?? [0, "Pa"];
  const value = Number((10 ** (log10 - power)).toPrecision(4));
  return `${value < 1e-3 || value > 1e5 ? value.toExponential() : value} ${unit}`;
}

function deviationText(log10) {
  if (log10 === null) return "";
  const factor = 10 ** Math.abs(log10);
  const size = factor < 2 ? `${(100 * (10 ** log10 - 1)).toFixed(2)} %` : `${log10 > 0 ? "×" : "÷"} ${Number(factor.toPrecision(3))}`;
  return `<br>${size} against the recommended curve`;
}

const label = (title, t, p, deviation = null) =>
  `${plain(title)}<br>${t.toFixed(2)} K, ${p === null ? "no value" : pressureText(p)}${deviationText(deviation)}`;

function pressureTicks(low, high, most) {
  const range = low <= high ? [low - 0.05 * (high - low) - 0.1, high + 0.05 * (high - low) + 0.1] : [0, 7];
  const step = Math.ceil((range[1] - range[0]) / most);
  const powers = Array.from({ length: most + 1 }, (_, i) => (Math.ceil(range[0] / step) + i) * step);
  return { range, tickvals: powers, ticktext: powers.map(pressureText) };
}

function deviationTicks(reach, leastGap) {
  const ticks = [[0, "0"]];
  for (const [factor, text] of DEVIATION_TICKS) {
    const place = squeeze(Math.log10(factor));
    if (place - Math.abs(ticks.at(-1)[0]) < leastGap) continue;
    if (factor < 2) ticks.push([place, `+${text}`], [squeeze(Math.log10(2 - factor)), `−${text}`]);
    else ticks.push([place, `× ${text}`], [-place, `÷ ${text}`]);
  }
  return { range: [-reach, reach], tickvals: ticks.map((tick) => tick[0]), ticktext: ticks.map((tick) => tick[1]) };
}

// The previewed curves. A choice that moves nothing would only hide the present curve.
const alternatives = () => preview.curves()
  .filter(({ choice, deviation }) => choice === "now" || deviation.every((value) => value === null) || deviation.some((value) => Math.abs(value) > 1e-4))
  .map((curve) => {
    const name = { now: "now", structure: "structure alone" }[curve.choice] ?? `after ${curve.choice}`;
    const text = curve.t.map((kelvin, i) => label(`${name}, ${curve.phase}`, kelvin, curve.p[i], curve.deviation[i]));
    return { ...curve, name, trace: { text, mode: "lines", line: CHOICE_LINES[curve.choice] ?? CHOICE_LINES.other } };
  });

// Plotly takes a second to compile the first time, so a page never waits for it.
window.addEventListener("load", () => {
  const data = document.getElementById("chart-data");
  if (!data && !one(".item")) return;
  const script = make("script", { src: "/plotly.min.js" });
  script.addEventListener("load", () => {
    if (data) showChart(JSON.parse(data.textContent));
    else showSketch();
    sessionStorage.setItem("plotly", "compiled");
  });
  document.head.append(script);
});

function showSketch() {
  document.addEventListener("previewed", drawSketch);
  drawSketch();
}

function drawSketch() {
  const curves = alternatives();
  one("#sketch").classList.toggle("drawn", curves.length > 0);
  if (!curves.length) return;
  const traces = curves.flatMap(({ t, p, deviation, trace }) => [
    { ...trace, x: t, y: p, hoverinfo: "text" },
    { ...trace, x: t, y: deviation.map(squeeze), xaxis: "x2", yaxis: "y2", hoverinfo: "text" },
  ]);
  const reach = 1.1 * extent([squeeze(0.03), ...curves.flatMap((curve) => curve.deviation.map(squeeze).map(Math.abs))])[1];
  const frame = { gridcolor: GRID, zeroline: false, fixedrange: true, linecolor: EDGE, mirror: true };
  const kelvin = { ...frame, nticks: 4, ticksuffix: " K", tickangle: 0 };
  const caption = (text, x) => ({ text, x, y: 1, xref: "paper", yref: "paper", xanchor: "left", yanchor: "bottom", showarrow: false });
  Plotly.react("sketch", traces, {
    font: { family: getComputedStyle(document.body).fontFamily, size: 10, color: "#5b6b7b" },
    margin: { l: 50, r: 6, t: 18, b: 20 }, showlegend: false,
    annotations: [caption("Vapor pressure", 0), caption("Against now", 0.6)],
    xaxis: { ...kelvin, domain: [0, 0.42] },
    xaxis2: { ...kelvin, domain: [0.6, 1], anchor: "y2" },
    yaxis: { ...frame, ...pressureTicks(...extent(curves.flatMap((curve) => curve.p).filter((p) => p !== null)), 5) },
    yaxis2: { ...frame, ...deviationTicks(reach, reach / 4), anchor: "x2" },
  }, { responsive: true, displayModeBar: false });
}

async function showChart(data) {
  const selectedCause = () => one(".item.selected")?.dataset.cause;
  const choice = document.getElementById("highlight");
  const redraw = () => drawChart(data, selectedCause(), choice.value);
  const chart = await redraw();
  chart.on("plotly_click", ({ points: [{ customdata }] }) => customdata && reveal(customdata));
  document.addEventListener("itemselected", redraw);
  document.addEventListener("previewed", redraw);
  if (preview.curves().length) redraw();
  choice.addEventListener("change", () => {
    choice.blur(); // gives the keys back to the anomalies
    redraw();
  });
  chart.dataset.drawn = "";
}

// The records of the item with this cause are marked. If a source or series is highlighted, the others fade.
function drawChart(data, cause, highlighted) {
  const FADED_OPACITY = 0.15;
  const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#5d3a9b", "#8c6d31", "#7f9c00", "#00a0a0", "#777"];
  const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "bowtie", "hexagon"];

  const x = (t) => -1 / (t + data.c);

  const sources = distinct([...data.points, ...data.correlations].map((record) => record.source_id));
  const datasets = distinct(data.points.map((point) => point.dataset));
  const colour = (source) => PALETTE[sources.indexOf(source) % PALETTE.length];
  const upper = [], lower = [];
  const inLegend = new Set();

  const isHighlighted = (record) => record.highlights.includes(highlighted);

  // Points that stand out go on top. A trace without records, such as the recommended curve, never fades.
  function emphasis({ customdata: records, line }) {
    if (!highlighted || !records) return {};
    if (!records.some(isHighlighted)) return { opacity: FADED_OPACITY };
    return { zorder: 1, ...(line && { line: { ...line, width: 3 } }) };
  }

  function draw(name, trace, pressures, deviations) {
    const shared = { ...trace, ...emphasis(trace), name: plain(name), legendgroup: name, hoverinfo: trace.text ? "text" : "skip" };
    upper.push({ ...shared, y: pressures, showlegend: !inLegend.has(name) });
    if (deviations) lower.push({ ...shared, y: deviations.map(squeeze), yaxis: "y2", showlegend: false });
    inLegend.add(name);
  }

  function drawBand({ t, p, band }) {
    const around = (centre) => [...band.map((b, i) => centre(i) + b), ...band.map((b, i) => centre(i) - b).reverse()];
    const trace = { x: [...t, ...[...t].reverse()].map(x), mode: "none", fill: "toself", fillcolor: BAND, legendrank: 3 };
    draw("95 % band", trace, around((i) => p[i]), around(() => 0));
  }

  function drawCurve({ t, p, phase, evidence: [low, high] }) {
    const name = "recommended";
    const text = t.map((kelvin, i) => label(`${name}, ${phase}`, kelvin, p[i]));
    const trace = (dash, legendrank) => ({ x: t.map(x), text, mode: "lines", legendrank, line: { color: INK, width: 1.5, dash } });
    const backed = (values) => values.map((value, i) => (low !== null && t[i] >= low && t[i] <= high ? value : null));
    const zeros = t.map(() => 0);
    draw(low === null ? `${name}, estimated` : "extrapolated", trace("dot", 2), p, zeros);
    if (low !== null) draw(name, trace("solid", 1), backed(p), backed(zeros));
  }

  function drawCorrelation(record) {
    const { t, p, deviation, source_id, equation, status, causes } = record;
    const rejected = status === "rejected";
    const color = rejected ? RED : colour(source_id);
    const trace = {
      x: t.map(x), customdata: t.map(() => record), mode: t.length > 1 ? "lines" : "markers",
      text: t.map((kelvin, i) => label(`${source_id}, ${equation}, ${status}`, kelvin, p[i], deviation[i])),
      line: { color, width: causes.includes(cause) ? 3.5 : 1.8, dash: rejected ? "dash" : "solid" }, marker: { color, size: 9, symbol: "cross" },
    };
    draw(source_id + (rejected ? ", rejected" : ""), trace, p, deviation);
  }

  function drawPoints(name, points, marker) {
    if (!points.length) return;
    const text = points.map((point) =>
      label([...new Set([point.source_id, point.name ?? point.dataset, point.phase, point.status])].join(", "), point.temperature_k, point.p, point.deviation));
    const faded = highlighted && points.some(isHighlighted) && { opacity: points.map((point) => (isHighlighted(point) ? 1 : FADED_OPACITY)) };
    const trace = { x: points.map((point) => x(point.temperature_k)), customdata: points, text, mode: "markers", marker: { ...marker, ...faded } };
    draw(name, trace, points.map((point) => point.p), points.map((point) => point.deviation));
  }

  data.curves.forEach(drawBand);
  for (const source of sources) {
    const points = data.points.filter((point) => point.source_id === source && point.status === "accepted");
    const symbol = points.map((point) => `${SYMBOLS[datasets.indexOf(point.dataset) % SYMBOLS.length]}-open`);
    drawPoints(source, points, { color: colour(source), size: 6, symbol });
  }
  data.correlations.forEach(drawCorrelation);
  data.curves.forEach(drawCurve);
  for (const { choice, name, t, p, deviation, trace } of alternatives()) {
    if (choice !== "now") draw(name, { ...trace, x: t.map(x), legendrank: 2, isChoice: choice !== "structure" }, p, deviation);
  }
  const everyPoint = [...data.points, ...data.constants];
  drawPoints("sources' Tb and (Tc, Pc)", data.constants.filter((point) => point.status === "accepted"),
    { size: 9, symbol: "cross-thin", line: { color: INK, width: 1.2 } });
  drawPoints("rejected", everyPoint.filter((point) => point.status === "rejected"), { color: RED, size: 7, symbol: "x" });
  drawPoints("selected item", everyPoint.filter((point) => point.causes.includes(cause)), { color: RED, size: 15, symbol: "circle-open" });
  for (const { name, t, p } of data.landmarks) {
    const marker = { color: "#fff", line: { color: INK, width: 1.5 }, ...(name === "critical point" ? { symbol: "star", size: 14 } : { size: 8, symbol: name === "melting point" ? "diamond" : "circle" }) };
    draw(name, { x: [x(t)], text: [label(name, t, p)], mode: "markers", marker, legendrank: 4 }, [p]);
  }

  // Round temperatures that keep their distance on an axis that crowds the high ones.
  function temperatureTicks([low, high]) {
    const gap = (x(high) - x(low)) / 16;
    const ticks = [];
    for (const step of [1000, 500, 100, 50, 20, 10, 5, 1, 0.5, 0.1].filter((step) => (high - low) / step < 60)) {
      for (let t = Math.ceil(low / step) * step; t <= high; t += step) {
        if (ticks.every((other) => Math.abs(x(t) - x(other)) > gap)) ticks.push(Number(t.toFixed(1)));
      }
    }
    return { tickvals: ticks.map(x), ticktext: ticks.map(String) };
  }

  // A wild correlation may leave the chart; a point may not.
  function pressureAxis() {
    const trusted = data.correlations.filter((record) => record.status === "accepted" || !data.curves.length);
    const lines = [...data.curves, ...trusted].flatMap((line) => line.p).filter((p) => p !== null);
    const [low, high] = extent([...lines, ...[...data.points, ...data.constants, ...data.landmarks].map((point) => point.p)]);
    return pressureTicks(low, high, 11);
  }

  function deviationAxis() {
    // The band widens without end where there is no evidence, so the records and choices set the scale.
    const records = lower.filter((trace) => trace.customdata || trace.isChoice).flatMap((trace) => trace.y.map(Math.abs));
    const reach = 1.15 * extent([squeeze(Math.log10(records.length ? 1.06 : 3)), ...records])[1];
    return deviationTicks(reach, (reach * 105) / document.getElementById("chart").clientHeight);
  }

  const UPPER = [0.39, 1], LOWER = [0, 0.36];
  const frame = { gridcolor: GRID, zeroline: false, ticks: "outside", ticklen: 4, tickcolor: EDGE };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5b6b7b" },
    margin: { l: 96, r: 16, t: 30, b: 58 },
    shapes: [UPPER, LOWER].map(([y0, y1]) => ({ type: "rect", xref: "paper", yref: "paper", x0: 0, x1: 1, y0, y1, line: { color: EDGE, width: 1 } })),
    hovermode: "closest",
    uirevision: "keep the zoom",
    hoverlabel: { bgcolor: "#fff", font: { color: INK }, align: "left" },
    legend: { tracegroupgap: 0, font: { color: INK } },
    xaxis: {
      ...frame, ...temperatureTicks(data.span), range: data.span.map(x), anchor: "y2",
      title: { text: `Temperature in K, on a scale of −1/${data.c ? `(T − ${-data.c} K)` : "T"}`, standoff: 10 },
    },
    yaxis: { ...frame, ...pressureAxis(), domain: UPPER, title: { text: "Vapor pressure", standoff: 8 } },
    yaxis2: { ...frame, ...deviationAxis(), domain: LOWER, title: { text: "Deviation", standoff: 8 } },
  };
  const settings = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
  return Plotly.react("chart", [...upper, ...lower], layout, settings);
}
