// The network's threshold, search and hover. The figure is complete without them.
"use strict";

function enliven(drawing, controls) {
  const MOST_LISTED = 8;
  const slider = document.getElementById("threshold");
  const search = document.getElementById("search");
  const readout = document.getElementById("readout");

  const nodes = [...drawing.querySelectorAll("[data-name]")].map((element) => ({
    element,
    name: element.dataset.name,
  }));
  const edges = [...drawing.querySelectorAll("[data-edge]")].map((element) => {
    const [from, to, value] = element.dataset.edge.split(" ").map(Number);
    return { element, ends: [nodes[from], nodes[to]], value, size: Math.abs(value) };
  });
  edges.sort((a, b) => b.size - a.size);
  let pointed = null;

  function listed(texts) {
    const more = texts.length - MOST_LISTED;
    return texts.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
  }

  // Null when nothing is singled out. A whole name wins over the names that contain it.
  function chosenNodes() {
    const query = search.value.trim().toLowerCase();
    if (pointed || !query) {
      return pointed && [pointed];
    }
    const exact = nodes.filter((node) => node.name.toLowerCase() === query);
    return exact.length ? exact : nodes.filter((node) => node.name.toLowerCase().includes(query));
  }

  function describe(chosen, shown) {
    if (!chosen) {
      return `Showing ${shown.length} of the drawing's ${edges.length} edges. ` +
          "Point at a node, or tap it, for its neighbours.";
    }
    if (chosen.length !== 1) {
      const names = chosen.map((node) => node.name);
      return names.length ? listed(names) : "No variable in the drawing has that name.";
    }
    const [node] = chosen;
    const neighbours = shown.filter((edge) => edge.ends.includes(node)).map((edge) => {
      return `${edge.ends.find((end) => end !== node).name} ${edge.value.toFixed(2)}`;
    });
    return `${node.element.textContent}: ${listed(neighbours) || "no edge shown"}`;
  }

  function update() {
    const threshold = Number(slider.value);
    const chosen = chosenNodes();
    const picked = new Set(chosen);
    const near = new Set(chosen);

    for (const edge of edges) {
      const touches = edge.size > threshold && edge.ends.some((end) => picked.has(end));
      edge.element.classList.toggle("hidden", edge.size <= threshold);
      edge.element.classList.toggle("near", touches);
      if (touches) {
        edge.ends.forEach((end) => near.add(end));
      }
    }
    for (const node of nodes) {
      node.element.classList.toggle("near", near.has(node));
      node.element.classList.toggle("picked", picked.has(node));
    }

    drawing.classList.toggle("focused", chosen !== null);
    document.getElementById("threshold-value").value = threshold.toPrecision(2);
    readout.textContent = describe(chosen, edges.filter((edge) => edge.size > threshold));
  }

  function pointAt(node) {
    if (node !== pointed) {
      pointed = node;
      update();
    }
  }

  const presets = [...controls.querySelectorAll("button")];
  slider.max = Math.max(edges[0].size, ...presets.map((button) => Number(button.value)));
  slider.addEventListener("input", update);
  search.addEventListener("input", () => {
    pointed = null;
    update();
  });
  for (const button of presets) {
    button.addEventListener("click", () => {
      slider.value = button.value;
      update();
    });
  }
  drawing.addEventListener("pointerover", (event) => {
    pointAt(nodes.find((node) => node.element.contains(event.target)) ?? null);
  });

  controls.hidden = false;
  update();
}

const drawing = document.querySelector("svg.network");
if (drawing) {
  enliven(drawing, document.querySelector(".controls"));
}
