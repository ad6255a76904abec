/** The script of the plot panel's page. */

import type { Axes, Plot } from "./protocol";

declare function acquireVsCodeApi(): { postMessage(axes: Axes | null): void };

const extension = acquireVsCodeApi();

function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

const across = element<HTMLSelectElement>("x");
const up = element<HTMLSelectElement>("y");

function show(plot: Plot | null): void {
  element("empty").hidden = plot !== null;
  element("plot").hidden = plot === null;
  if (plot === null) {
    return;
  }
  element("title").textContent = `${plot.function}, line ${plot.line + 1}`;
  element("facts").textContent = plot.facts.join("\n");
  for (const [select, current] of [[across, plot.x], [up, plot.y]] as const) {
    select.replaceChildren(...plot.variables.map((name) => new Option(name, name, false, name === current)));
  }
  // The server escapes the names in it, and the page's policy lets no script in it run.
  element("picture").innerHTML = plot.svg;
}

for (const select of [across, up]) {
  select.addEventListener("change", () => extension.postMessage({ x: across.value, y: up.value }));
}
window.addEventListener("message", (event: MessageEvent<{ plot: Plot | null }>) => show(event.data.plot));
extension.postMessage(null);
