// Without this script every panel is shown and each node is a link to its own.
"use strict";

const targetOf = (link) => link.getAttribute("href").slice(1);

function choose(proof, id) {
  const chosen = document.getElementById(id);
  const lit = new Set([id, ...chosen.dataset.lights.split(" ")]);
  for (const panel of proof.querySelectorAll(".panel")) {
    panel.classList.toggle("chosen", panel === chosen);
  }
  for (const node of proof.querySelectorAll(".node")) {
    node.classList.toggle("lit", lit.has(targetOf(node)));
    node.setAttribute("aria-current", targetOf(node) === id);
  }
  for (const edge of proof.querySelectorAll(".edge")) {
    edge.classList.toggle("lit", lit.has(edge.dataset.from) && lit.has(edge.dataset.to));
  }
}

// On a narrow screen the panel lies over the map, and must not hide the chosen node.
function uncover(proof) {
  const node = proof.querySelector('.node[aria-current="true"]')?.getBoundingClientRect();
  const panels = proof.querySelector(".panels").getBoundingClientRect();
  if (node && panels.left <= proof.getBoundingClientRect().left && node.bottom > panels.top) {
    scrollBy(0, node.bottom - panels.top + 12);
  }
}

// The node nearest to this one in a direction, with a step sideways counting double.
function neighbour(proof, node, [dx, dy]) {
  const from = node.querySelector("rect").getBoundingClientRect();
  let best = null;
  let least = Infinity;
  for (const other of proof.querySelectorAll(".node")) {
    const to = other.querySelector("rect").getBoundingClientRect();
    const [x, y] = [to.x - from.x, to.y - from.y];
    const ahead = x * dx + y * dy;
    const distance = ahead + 2 * Math.abs(x * dy + y * dx);
    if (ahead > 8 && distance < least) [best, least] = [other, distance];
  }
  return best;
}

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

for (const proof of document.querySelectorAll(".proof")) {
  proof.classList.add("live");
  choose(proof, proof.dataset.first);
  proof.addEventListener("click", (event) => {
    const link = event.target.closest(".node, .mention");
    if (!link) return;
    event.preventDefault();
    choose(proof, targetOf(link));
    proof.classList.add("exploring");
    uncover(proof);
    history.replaceState(null, "", link.getAttribute("href"));
    if (link.closest(".panel")) {
      proof.querySelector('.node[aria-current="true"]')?.focus();
    }
  });
  proof.addEventListener("keydown", (event) => {
    if (event.key === "Escape") proof.classList.remove("exploring");
    const node = event.target.closest(".node");
    if (!node || event.altKey || !(event.key in DIRECTIONS)) return;
    event.preventDefault();
    neighbour(proof, node, DIRECTIONS[event.key])?.focus();
  });
}

function followAddress() {
  const proof = document.getElementById(location.hash.slice(1))?.closest(".panel")?.closest(".proof");
  if (!proof) return;
  choose(proof, location.hash.slice(1));
  proof.classList.add("exploring");
  (proof.querySelector('.node[aria-current="true"]') ?? proof).scrollIntoView({ block: "center" });
}
addEventListener("hashchange", followAddress);
followAddress();

addEventListener("beforeprint", () => {
  for (const setting of document.querySelectorAll(".setting")) setting.open = true;
});
