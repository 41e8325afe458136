// Draws toneweb.reports.charts.Chart with plotly.js, which is loaded only when there is one.

let loading;
const plotly = () =>
  (loading ??= new Promise((resolve, reject) => {
    // As it loads, plotly.js adds an inline stylesheet for maps, which the security policy refuses.
    document.head.appendChild = (node) => (node.matches("style:not(:empty)") || document.head.append(node), node);
    const src = new URL("../plotly/plotly.min.js", import.meta.url);
    document.head.append(Object.assign(document.createElement("script"), { src, onload: () => resolve(window.Plotly), onerror: reject }));
  }).finally(() => delete document.head.appendChild));

// plotly reads tags and %{templates} in text; users' labels must stay text.
const text = (value) => (typeof value === "string" ? value.replace(/[&<>%]/g, (c) => `&#${c.charCodeAt(0)};`) : value);
const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

/** A line's band as closed shapes, one for each stretch where both bounds are known. */
function bands(series, x) {
  const stretches = [[]];
  x.forEach((_, i) => (series.low[i] === null || series.high[i] === null ? stretches.push([]) : stretches.at(-1).push(i)));
  return stretches.filter((up) => up.length).map((up) => {
    const down = [...up].reverse();
    return {
      x: [...up, ...down].map((i) => x[i]),
      y: [...up.map((i) => series.high[i]), ...down.map((i) => series.low[i])],
      mode: "none", fill: "toself", fillcolor: `${series.colour}20`,
      legendgroup: series.name, showlegend: false, hoverinfo: "skip",
    };
  });
}

function traces(series, index, all) {
  const x = series.x.map(text);
  const trace = {
    x, y: series.y, name: text(series.name), legendgroup: series.name, legendrank: index + 1,
    showlegend: all.findIndex((other) => other.name === series.name) === index,
    customdata: series.urls, marker: { color: series.colour, size: series.size ?? 7 },
    ...(series.labels.length && { hovertext: series.labels.map(text) }),
  };
  if (series.kind === "line") {
    const line = { color: series.colour, width: all.some((other) => other.single) ? 3.5 : 2, dash: series.dashed ? "dash" : "solid" };
    if (series.single) {
      const marker = { color: series.colour, symbol: "circle-open", size: x.map((_, i) => (series.rings?.[i] ? 7 : 0)), opacity: 1 };
      return [{ ...trace, mode: series.rings ? "lines+markers" : "lines", line: { ...line, width: 1 }, marker, opacity: 0.5, hoverinfo: "text", meta: { index } }];
    }
    return [...(series.low.length ? bands(series, x) : []), { ...trace, mode: "lines", line }];
  }
  if (series.low.length) {
    const distance = (bound, i) => (bound === null ? null : Math.abs(bound - series.y[i]));
    trace.error_y = {
      array: series.high.map(distance), arrayminus: series.low.map(distance), thickness: 1.5,
      color: series.kind === "bars" ? token("--text") : series.colour,
    };
  }
  if (series.kind === "bars") return [{ ...trace, type: "bar", marker: { color: series.colour } }];
  return [{ ...trace, mode: "markers" }];
}

// Bands lie under every line, and a measured contour's fine dots over them.
const depth = (trace) => (trace.fill ? -1 : Number(trace.mode === "markers" && trace.marker.size < 5));

const LINE_HEIGHT = 11;

/** The spans' labels: level if all fit, else upright, leaving out any that would still collide. */
function spanLabels(chart, width) {
  if (!chart.spans.length) return { annotations: [], height: 8 };
  const times = [...chart.spans.flatMap((span) => span.slice(0, 2)), ...chart.series.flatMap((series) => series.x)].filter(Number.isFinite);
  const extent = times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
  const scale = (0.9 * (width - 64)) / extent;
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `12px ${token("--font")}` });
  const labels = chart.spans.map(([start, end, label]) => ({ x: (start + end) / 2, label, length: ruler.measureText(label).width }));
  const level = labels.slice(1).every((each, i) => (each.x - labels[i].x) * scale > (each.length + labels[i].length) / 2 + 3);
  let last = -Infinity;
  const kept = labels.filter(({ x }) => {
    if (!level && (x - last) * scale < LINE_HEIGHT) return false;
    last = x;
    return true;
  });
  return {
    height: level ? 24 : Math.min(90, Math.max(...labels.map((each) => each.length)) + 10),
    annotations: kept.map(({ x, label }) => ({
      x, y: 1, yref: "paper", yanchor: "bottom", text: text(label), showarrow: false, textangle: level ? 0 : -90,
    })),
  };
}

function layout(chart, width) {
  const axis = (label) => ({
    title: { text: text(label), standoff: 8 }, automargin: true, zeroline: false, hoverformat: ".3~f",
    gridcolor: token("--line"), linecolor: token("--line-strong"),
  });
  const categories = chart.categories.length && {
    type: "category", categoryorder: "array", categoryarray: chart.categories.map(text), range: [-0.5, chart.categories.length - 0.5],
  };
  const places = chart.series.filter((series) => series.kind !== "line").flatMap((series) => [...new Set(series.x)]);
  const sideBySide = new Set(places).size < places.length;
  const labels = spanLabels(chart, width);
  const heard = new Set(chart.series.filter((series) => series.audio).map((series) => series.name));
  return {
    font: { family: token("--font"), color: token("--text"), size: 12 },
    paper_bgcolor: "transparent", plot_bgcolor: "transparent",
    margin: { l: 48, r: 8, t: labels.height, b: 40 },
    xaxis: { ...axis(chart.x_label), showgrid: false, ...categories },
    yaxis: { ...axis(chart.y_label), ...(chart.y_range && { range: chart.y_range }) },
    // Where every series has a button to hear it, those buttons are the legend.
    showlegend: (chart.legend ?? new Set(chart.series.map((series) => series.name)).size > 1) && !chart.series.every((series) => series.audio || (series.single && heard.has(series.name))),
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal" },
    barmode: chart.stacked ? "stack" : sideBySide ? "group" : "overlay",
    scattermode: categories && sideBySide ? "group" : "overlay",
    scattergap: 0.35,
    // On a touch screen, dragging has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    shapes: chart.spans.map(([x0, x1]) => ({
      type: "rect", x0, x1, y0: 0, y1: 1, yref: "paper", layer: "below",
      fillcolor: token("--sunken"), opacity: 0.6, line: { color: token("--line-strong"), width: 0.5 },
    })),
    annotations: labels.annotations,
  };
}

const drawn = new WeakMap();
// Labels are placed for one width, so a new width needs a new layout.
const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const { chart, width } = drawn.get(target);
    if (target.clientWidth && target.clientWidth !== width) requestAnimationFrame(() => draw(target, chart));
  }
});

export async function draw(element, chart) {
  const Plotly = await plotly();
  const width = element.clientWidth;
  drawn.set(element, { chart, width });
  resized.observe(element);
  // Inside closed <details> it has no width yet.
  if (!width) return;
  const size = { width, height: element.clientHeight };
  const data = chart.series.flatMap(traces).sort((a, b) => depth(a) - depth(b));
  await Plotly.react(element, data, { ...layout(chart, width), ...size }, { displayModeBar: false, showTips: false });
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points: [point] }) => {
    const single = chart.series[point.data.meta?.index]?.single;
    if (single) element.dispatchEvent(new CustomEvent("single-clicked", { bubbles: true, detail: single }));
    else if (point.customdata) location.assign(point.customdata);
  });
}

export const drawAll = (root) =>
  Promise.all([...root.querySelectorAll("[data-chart]")].map((element) => draw(element, JSON.parse(element.dataset.chart))));

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawAll(document));
