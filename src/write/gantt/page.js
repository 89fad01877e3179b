"use strict";
const [viewport, canvas, plot, axis, details, controls] =
  ["viewport", "canvas", "plot", "axis", "details", "controls"].map((id) => document.getElementById(id));
// The time at the left edge, and the time from edge to edge.
const [begin, span] = [plot.dataset.begin, plot.dataset.span].map(Number);
const labels = [...plot.querySelectorAll("[data-needs]")].map((node) => ({
  node,
  needs: Number(node.dataset.needs),
  shown: !node.hasAttribute("display"),
}));
const PADDING = parseFloat(getComputedStyle(canvas).paddingLeft);
const TICK_SPACING = 90;
const PAPER_WIDTH = 860 / plot.dataset.printZoom;
// Past this many pixels, browsers place shapes inexactly.
const WIDEST = 2e6;
const DAY = 86400;
let zoom = 1;

const fittedWidth = () => Math.max(viewport.clientWidth - 2 * PADDING, 100);
const mostZoom = () => Math.min(Math.max(8, (150 * span) / plot.dataset.shortest / fittedWidth()), WIDEST / fittedWidth());

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step + 0);
}

// Each tick is a time, its label, and its date if that is new.
function ticks(from, to, least) {
  if (!plot.dataset.midnight) {
    const step = roundStep(least);
    const places = Math.max(0, -Math.floor(Math.log10(step)));
    return multiples(step, from, to).map((time) => [time, time.toFixed(places), ""]);
  }
  const unit = Number(plot.dataset.unit);
  const midnight = Date.parse(plot.dataset.midnight) / 1000;
  const steps = plot.dataset.steps.split(" ").map(Number);
  const step = steps.find((seconds) => seconds >= least * unit) ?? DAY * roundStep((least * unit) / DAY);
  // From each of these times on, the wall clock is so many seconds ahead. Summer time changes that.
  const offsets = JSON.parse(plot.dataset.offsets);
  const marks = offsets.flatMap(([since, offset], index) => {
    const until = Math.min(to * unit, (offsets[index + 1]?.[0] ?? Infinity) * unit - 0.5);
    return multiples(step, offset + Math.max(from, since) * unit - 1e-3, offset + until).map((seconds) => [seconds, offset]);
  });
  let lastDay = "";
  return marks.map(([seconds, offset]) => {
    const [weekday, date, month, , clock] = new Date((midnight + seconds) * 1000).toUTCString().split(/,? /);
    const [time, day, dayBefore] = [(seconds - offset) / unit, `${weekday} ${Number(date)} ${month}`, lastDay];
    lastDay = day;
    return step >= DAY ? [time, day, ""] : [time, clock.slice(0, step < 60 ? 8 : 5), day === dayBefore ? "" : day];
  });
}

function shape(name, attributes, text = "") {
  const node = document.createElementNS(plot.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return node;
}

// Marks only the stretch in view, however wide the plot is.
function drawAxis(width, left, visible) {
  const timeAt = (pixel) => begin + span * Math.min(Math.max(pixel / width, 0), 1);
  const marks = ticks(timeAt(left), timeAt(left + visible), (span * TICK_SPACING) / width);
  axis.replaceChildren(...marks.flatMap(([time, label, day]) => {
    const x = `${(100 * (time - begin)) / span}%`;
    return [
      shape("line", { x1: x, x2: x, y1: 34, y2: "100%" }),
      shape("text", { x, y: 29 }, label),
      shape("text", { x, y: 14, class: "day" }, day),
    ];
  }));
}

function showWhatFits(width) {
  const batches = document.getElementById("batches");
  batches.classList.toggle("dense", width < Number(batches.dataset.outlinesNeed));
  for (const label of labels.filter(({ needs, shown }) => shown !== needs <= width)) {
    label.shown = !label.shown;
    label.node.setAttribute("display", label.shown ? "inline" : "none");
  }
}

const drawAxisInView = () => drawAxis(fittedWidth() * zoom, viewport.scrollLeft, fittedWidth());

// Keeps the time at `anchor`, in pixels from the viewport's left edge, where it is.
function zoomTo(wanted, anchor = viewport.clientWidth / 2) {
  const before = zoom;
  const offset = viewport.scrollLeft + anchor - PADDING;
  zoom = Math.min(Math.max(wanted, 1), mostZoom());
  canvas.style.width = zoom === 1 ? "" : `${fittedWidth() * zoom + 2 * PADDING}px`;
  showWhatFits(fittedWidth() * zoom);
  viewport.scrollLeft = (offset * zoom) / before + PADDING - anchor;
  document.getElementById("zoom-out").disabled = zoom === 1;
  document.getElementById("zoom-in").disabled = zoom === mostZoom();
  drawAxisInView();
}

function showDetails(event) {
  const batch = event.target.closest(".batch");
  details.hidden = !batch;
  if (!batch) return;
  details.textContent = batch.dataset.details;
  details.style.left = details.style.top = "0";
  const place = (pointer, size, room) => Math.max(4, pointer + 14 + size < room ? pointer + 14 : pointer - 14 - size);
  const { offsetWidth, offsetHeight } = details;
  details.style.left = `${place(event.clientX, offsetWidth, innerWidth)}px`;
  details.style.top = `${place(event.clientY, offsetHeight, innerHeight)}px`;
}

let dragged = 0;
viewport.addEventListener("pointerdown", () => (dragged = 0));
viewport.addEventListener("pointermove", (event) => {
  if (event.buttons === 1 && event.pointerType === "mouse" && event.target !== viewport) {
    dragged += Math.abs(event.movementX);
    viewport.scrollLeft -= event.movementX;
  }
  showDetails(event);
});
viewport.addEventListener("pointerleave", () => (details.hidden = true));
viewport.addEventListener("click", (event) => {
  const batch = event.target.closest(".batch");
  if (!batch || dragged > 4) return;
  details.hidden = true;
  if ("routes" in plot.dataset) showWay(event.target.dataset.job ?? batch.dataset.jobs.split(" ")[0], batch);
  else findInList(batch);
});
viewport.addEventListener("scroll", drawAxisInView);
viewport.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomTo(zoom * Math.exp(-event.deltaY / 300), event.clientX - viewport.getBoundingClientRect().left);
}, { passive: false });
document.getElementById("zoom-in").addEventListener("click", () => zoomTo(zoom * 2));
document.getElementById("zoom-out").addEventListener("click", () => zoomTo(zoom / 2));
document.getElementById("zoom-fit").addEventListener("click", () => zoomTo(1));
document.getElementById("print").addEventListener("click", () => print());
addEventListener("resize", () => zoomTo(zoom));
addEventListener("beforeprint", () => {
  showWhatFits(PAPER_WIDTH);
  drawAxis(PAPER_WIDTH, 0, PAPER_WIDTH);
});
addEventListener("afterprint", () => zoomTo(zoom));
controls.hidden = false;
zoomTo(1);
