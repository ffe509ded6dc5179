// Making elements. Every string becomes a text node, so a user's names are never read as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const whole = (number) => number.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function filled(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

const html = (tag, ...rest) => filled(document.createElement(tag), ...rest);
const svg = (tag, ...rest) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

const swatch = (colour) => html("span", { class: "swatch", style: `background: ${colour}` });
const link = (text, click) => html("button", { type: "button", class: "link", click }, text);
const labelled = (text, ...controls) => html("label", {}, html("span", {}, text), ...controls);

/** Replace what a panel holds. Its lists stay scrolled, and the keyboard's focus stays in it. */
function refill(panel, ...children) {
  const buttons = () => [...panel.querySelectorAll("button")];
  const lists = () => [...panel.querySelectorAll(".scroll")];
  const focused = buttons().indexOf(document.activeElement);
  const offsets = lists().map((list) => [list.scrollLeft, list.scrollTop]);
  panel.replaceChildren(...children.flat().filter(Boolean));
  lists().forEach((list, place) => offsets[place]?.some(Boolean) && list.scrollTo(...offsets[place]));
  if (focused >= 0) (buttons()[focused] ?? byId("map")).focus({ preventScroll: true });
}

/** A list of the first `most` entries, which says how many are left out. */
function cutList(entries, most, item, classes = "scroll") {
  const rest = entries.length - most;
  const items = entries.slice(0, most).map(item);
  const more = rest > 0 && html("li", { class: "hint" }, `and ${whole(rest)} more`);
  return html("ul", { class: classes }, items, more);
}

/** Add a menu to the row of choices. `choose` is given the place of the chosen text. */
function addMenu(id, label, texts, choose) {
  const options = texts.map((text) => html("option", {}, text));
  const menu = html("select", { id, change: () => choose(menu.selectedIndex) }, options);
  byId("choices").append(labelled(label, menu));
  return menu;
}

/** Add a way to choose a name: a menu of a few, or a box to type one of many. Returns its setter. */
function addChooser(label, names, choose) {
  if (names.length <= 1000) {
    const menu = addMenu("who", label, names, choose);
    return (place) => (menu.selectedIndex = place);
  }
  const change = () => {
    const place = names.indexOf(box.value.trim());
    box.setCustomValidity(place < 0 ? "Nobody on the map has this name." : "");
    if (box.reportValidity()) choose(place);
  };
  const box = html("input", { id: "who", type: "text", size: 7, change });
  byId("choices").append(labelled(label, box));
  return (place) => box === document.activeElement || (box.value = names[place]);
}

function showNotes(notes) {
  refill(
    byId("notes"),
    notes.map((note) => html("li", {}, note)),
  );
}
