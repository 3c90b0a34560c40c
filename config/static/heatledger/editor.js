// Adds, moves, removes and unfolds the rows of the tariff editor. The server reads each row's ORDER and DELETE.
"use strict";

const own = (part, suffix) => part.querySelector(`:scope > input[name$="-${suffix}"]`);
const partsOf = (list) => [...list.querySelectorAll(":scope > .parts > .hl-part")];

function add(list) {
  const prefix = list.dataset.prefix;
  const total = document.getElementById(`id_${prefix}-TOTAL_FORMS`);
  const blank = list.querySelector(":scope > template").innerHTML;
  const html = blank.replaceAll(`${prefix}-__prefix__`, `${prefix}-${total.value}`);
  list.querySelector(":scope > .parts").insertAdjacentHTML("beforeend", html);
  total.value = Number(total.value) + 1;
  partsOf(list).at(-1).querySelector(".main :is(input, textarea)").focus();
}

function move(part, step) {
  const shown = partsOf(part.closest("[data-prefix]")).filter((other) => !other.hidden);
  const neighbour = shown[shown.indexOf(part) + step];
  if (neighbour) step < 0 ? part.after(neighbour) : part.before(neighbour);
}

const actions = {
  add: (button) => add(button.closest("[data-prefix]")),
  up: (button, part) => move(part, -1),
  down: (button, part) => move(part, 1),
  more(button, part) {
    const more = part.querySelector(":scope > .more");
    more.hidden = !more.hidden;
    part.querySelector(":scope > .summary")?.remove(); // it would not follow what is typed
    button.setAttribute("aria-expanded", String(!more.hidden));
  },
  remove(button, part) {
    own(part, "DELETE").value = "on";
    part.hidden = true;
  },
};

document.addEventListener("DOMContentLoaded", () => {
  const form = document.getElementById("editor");
  let unsaved = form.hasAttribute("data-unsaved");
  form.addEventListener("input", () => (unsaved = true));
  form.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    if (!button) return;
    actions[button.dataset.action](button, button.closest(".hl-part"));
    unsaved ||= button.dataset.action !== "more";
  });
  form.addEventListener("submit", () => {
    unsaved = false;
    for (const list of form.querySelectorAll("[data-prefix]")) {
      partsOf(list).forEach((part, position) => (own(part, "ORDER").value = position + 1));
    }
  });
  window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  form.querySelector("[aria-invalid=true]")?.focus();
});
