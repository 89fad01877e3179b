// A job's way through the plant: its batches stand out in the plot, lines join them, and a list names them.
const [way, wayLines] = ["way", "way-lines"].map((id) => document.getElementById(id));

const findInList = (batch) => (location.hash = `batch-${batch.dataset.batch}`);
const jobName = (job) => document.querySelector(`.loads [data-job="${job}"] span`).textContent;

function element(name, ...children) {
  const node = document.createElement(name);
  node.append(...children);
  return node;
}

function button(text, action) {
  const node = element("button", text);
  node.addEventListener("click", action);
  return node;
}

// The edges of a batch in per cent, and its middle in pixels.
function edges(batch) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) =>
    parseFloat(batch.querySelector(".frame").getAttribute(name)));
  return { left: x, right: x + width, middle: y + height / 2 };
}

function hideWay() {
  for (const node of plot.querySelectorAll(".on-way")) node.classList.remove("on-way");
  plot.classList.remove("shows-way");
  wayLines.replaceChildren();
  way.hidden = true;
}

// The other jobs of the batch that was clicked are offered too, since a thin slice is hard to hit.
function showWay(job, clicked) {
  hideWay();
  const batches = [...plot.querySelectorAll(`[data-jobs~="${job}"]`)];
  batches.sort((one, other) => edges(one).left - edges(other).left);
  plot.classList.add("shows-way");
  for (const node of [...batches, ...plot.querySelectorAll(`[data-job="${job}"]`)]) node.classList.add("on-way");
  const places = "routes" in plot.dataset ? batches.map(edges) : [];
  wayLines.replaceChildren(...places.slice(1).map((to, index) =>
    shape("line", { x1: `${places[index].right}%`, y1: places[index].middle, x2: `${to.left}%`, y2: to.middle })));
  const step = (batch) =>
    element("li", batch.dataset.details.split("\n", 2).join(": "), button("In the list", () => findInList(batch)));
  const others = (clicked?.dataset.jobs.split(" ") ?? []).filter((other) => other !== job).slice(0, 30);
  const offer = (other) => button(jobName(other), () => showWay(other, clicked));
  way.replaceChildren(
    element("p", element("b", jobName(job)), button("Close", hideWay)),
    element("ol", ...batches.map(step)),
    element("p", ...(others.length ? [`Also in batch ${clicked.dataset.batch}:`, ...others.map(offer)] : [])),
  );
  way.hidden = false;
  if (!clicked) batches[0].scrollIntoView({ block: "center", inline: "center" });
}

document.addEventListener("click", (event) => {
  const named = event.target.closest("td [data-job]");
  if (named) showWay(named.dataset.job);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && hideWay());
addEventListener("beforeprint", hideWay);
