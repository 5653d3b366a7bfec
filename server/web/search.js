// Suggests stops while one types, as a combobox.

import { ask } from "./api.js";
import { element } from "./dom.js";

/** @import { Location } from "./api.js" */

const SUGGESTIONS = 8;
/** The server takes stops of one name within so many metres for one place. */
const SAME_PLACE = 600;

/**
 * A place for each name; by id where several have that name.
 * @param {Location[]} stops
 */
function places(stops) {
  /** @param {Location} a @param {Location} b */
  const isSame = (a, b) =>
    a.name === b.name && L.latLng(a.lat, a.lon).distanceTo([b.lat, b.lon]) <= SAME_PLACE;
  const apart = stops.filter(
    (stop, rank) => !stops.slice(0, rank).some((other) => isSame(stop, other)),
  );
  return apart.slice(0, SUGGESTIONS).map((stop) => {
    const { name = "", feed, stop_id } = stop;
    const id = `stop:${feed ? `${feed}:` : ""}${stop_id}`;
    const isClear =
      /\p{L}/u.test(name) && apart.every((other) => other === stop || other.name !== name);
    return isClear ? { label: name, place: name } : { label: `${name} (${id})`, place: id };
  });
}

/** @param {HTMLInputElement} input @param {() => void} onPick */
export function suggestStops(input, onPick) {
  const list = element("ul", { id: `${input.id}-stops`, role: "listbox", "aria-label": "Stops" });
  input.after(list);
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-controls", list.id);
  input.setAttribute("aria-autocomplete", "list");
  /** @type {ReturnType<typeof places>} */
  let found = [];
  let active = -1;
  let asking = new AbortController();

  const render = () => {
    const options = found.map(({ label }, position) => {
      const attributes = {
        id: `${list.id}-${position}`,
        role: "option",
        "aria-selected": `${position === active}`,
      };
      const option = element("li", attributes, label);
      // Before the input loses the focus, which closes the list.
      option.addEventListener("mousedown", (event) => pick(event, position));
      return option;
    });
    list.replaceChildren(...options);
    list.hidden = options.length === 0;
    input.setAttribute("aria-expanded", `${!list.hidden}`);
    input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  };
  const close = () => {
    asking.abort();
    [found, active] = [[], -1];
    render();
  };
  /** @param {Event} event @param {number} position */
  const pick = (event, position) => {
    event.preventDefault();
    input.value = found[position].place;
    close();
    onPick();
  };

  input.addEventListener("input", async () => {
    const name = input.value.trim();
    if (!name || /^(stop:|-?\d+\.\d+\s*,)/.test(name)) return close();
    asking.abort();
    asking = new AbortController();
    const { signal } = asking;
    const answer = await ask("stops", { name, count: 100 }, signal).catch(() => undefined);
    if (signal.aborted) return;
    [found, active] = [places(answer?.stops ?? []), -1];
    render();
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length) {
      event.preventDefault();
      active = (step > 0 ? active + 1 : Math.max(active, 0) + found.length - 1) % found.length;
      render();
    } else if (event.key === "Enter" && active >= 0) {
      pick(event, active);
    } else if (event.key === "Escape" || event.key === "Enter") {
      close();
    }
  });
  input.addEventListener("blur", close);
  render();
}
