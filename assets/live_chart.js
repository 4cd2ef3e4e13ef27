// Draws a Plotly figure, and on later calls moves the chart that is already there.
const HEADROOM = 0.1; // of the figure's span, above and below
const LEAST_FILLED = 0.65; // of an axis that is kept
const HOVER_DELAY_MS = 200;
const ONE_LEGEND_ROW = 520; // pixels; in a narrower chart the legend wraps

function library(address) {
  window.mortcorePlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
  return window.mortcorePlotly;
}

// The page's own colours and font, so that the chart follows a light or dark theme.
function template(element) {
  const style = getComputedStyle(element);
  const theme = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const axis = { zeroline: false, gridcolor: "rgba(128,132,140,0.2)", title: { standoff: 12 } };
  return {
    layout: {
      font: { family: theme("font"), color: theme("text-color"), size: 12 },
      title: { font: { weight: 700 } },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      hoverlabel: { bgcolor: theme("background-color"), font: { color: theme("text-color") } },
      xaxis: { ...axis, showgrid: false },
      yaxis: axis,
    },
  };
}

const judged = (trace) => trace.meta === "judged";

function onAxis(layout, y) {
  return y === null ? NaN : layout.yaxis.type === "log" ? Math.log10(y) : y;
}

// The axis stands still for as long as it suits the figure, so that the eye sees the fan move and not the scale.
function yRange(data, layout, current) {
  const ys = data.flatMap((trace) => trace.y.map((y) => onAxis(layout, y))).filter(Number.isFinite);
  const [low, high] = [Math.min(...ys), Math.max(...ys)];
  const span = high - low;
  if (current && current[0] <= low && high <= current[1] && span >= LEAST_FILLED * (current[1] - current[0])) {
    return current;
  }
  const floor = layout.yaxis.type === "log" ? -Infinity : -span / 50;
  return span > 0 ? [Math.max(low - HEADROOM * span, floor), high + HEADROOM * span] : null;
}

// Puts the judged line and fills in their new places on the axes that are drawn. False if that cannot be done.
function move(holder, data) {
  const { width, height, margin, xaxis, yaxis } = holder.layout;
  const share = (value, [from, to]) => (value - from) / (to - from);
  const groups = holder.querySelectorAll(".scatterlayer > .trace");
  if (groups.length !== data.length) return false;
  return data.every((trace, index) => {
    if (!judged(trace)) return true;
    const paths = groups[index].querySelectorAll(trace.fill ? ".js-fill" : ".js-line");
    const points = trace.x.map((x, at) => [
      share(x, xaxis.range) * (width - margin.l - margin.r),
      (1 - share(onAxis(holder.layout, trace.y[at]), yaxis.range)) * (height - margin.t - margin.b),
    ]);
    if (paths.length !== 1 || !points.flat().every(Number.isFinite)) return false;
    paths[0].setAttribute("d", `M${points.join("L")}${trace.fill ? "Z" : ""}`);
    return true;
  });
}

function draw(Plotly, holder, text) {
  const { data, layout } = JSON.parse(text);
  Object.assign(layout, { template: template(holder), width: holder.clientWidth });
  if (layout.width < ONE_LEGEND_ROW) layout.margin.b += 14;
  const frame = JSON.stringify([layout, data.map((trace) => (judged(trace) ? { ...trace, y: 0, customdata: 0 } : trace))]);
  const last = holder.last?.frame === frame ? holder.last : null;
  if (layout.width <= 0 || last?.text === text) return;
  const range = data.some(judged) && yRange(data, layout, last?.range);
  if (range) layout.yaxis.range = [...range];
  holder.last = { frame, text, range };
  const whole = () => Plotly.react(holder, data, layout, { displayModeBar: false });
  clearTimeout(holder.pending);
  // Plotly takes several frames over a chart, so the shapes go first and it follows with their hover labels.
  const sameAxes = range && range === last?.range && String(range) === String(holder.layout.yaxis.range);
  if (sameAxes && holder.layout.xaxis.autorange && move(holder, data)) {
    holder.pending = setTimeout(whole, HOVER_DELAY_MS);
  } else {
    whole();
  }
}

export default function ({ data, parentElement }) {
  const holder = parentElement.querySelector(".live-chart");
  const { layout } = JSON.parse(data.figure);
  holder.style.height = `${layout.height}px`;
  holder.setAttribute("aria-label", layout.title.text);
  library(data.library).then(
    (Plotly) => {
      holder.draw = () => draw(Plotly, holder, data.figure);
      holder.draw();
      holder.watcher ??= new ResizeObserver(() => holder.draw());
      holder.watcher.observe(holder);
    },
    () => (holder.textContent = "The chart could not be loaded. Reload the page."),
  );
  return () => holder.isConnected || holder.watcher?.disconnect();
}
