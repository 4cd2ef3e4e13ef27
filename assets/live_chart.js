// Draws a Plotly figure, and on later calls moves the chart that is already there.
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

export default function ({ data, parentElement }) {
  const holder = parentElement.querySelector(".live-chart");
  const figure = JSON.parse(data.figure);
  holder.style.height = `${figure.layout.height}px`;
  holder.setAttribute("aria-label", figure.layout.title.text);
  library(data.library).then(
    (Plotly) => {
      holder.draw = () => {
        const layout = { ...figure.layout, template: template(holder), width: holder.clientWidth };
        const look = JSON.stringify([layout.template, layout.width]) + data.figure;
        if (layout.width > 0 && look !== holder.look) {
          holder.look = look;
          Plotly.react(holder, figure.data, layout, { displayModeBar: false });
        }
      };
      holder.draw();
      holder.watcher ??= new ResizeObserver(() => holder.draw());
      holder.watcher.observe(holder);
    },
    () => (holder.textContent = "The chart could not be loaded. Reload the page."),
  );
  return () => holder.isConnected || holder.watcher?.disconnect();
}
