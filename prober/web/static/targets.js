// The list from which targets are chosen.
import { ask, byId, make } from "./common.js";

const MOST_CHOSEN = 200;
const MOST_SHOWN = 300;
const FEW = 12;

export async function targetChooser(wanted, onChange) {
  const { targets } = await ask("targets");
  const known = new Map(targets.map((target) => [target.name, target]));
  const usual = targets.length <= FEW ? known.keys() : [];
  const chosen = new Set(wanted.length ? wanted.filter((name) => known.has(name)) : usual);

  const matching = () => {
    const text = byId("target-filter").value.trim().toLowerCase();
    return targets.filter((t) => t.name.toLowerCase().includes(text) || t.tags.some((tag) => tag.toLowerCase() === text));
  };
  const count = () => { byId("chosen").value = `(${chosen.size} of ${targets.length})`; };
  const item = ({ name, status }) => {
    const onchange = (event) => {
      if (event.target.checked) chosen.add(name); else chosen.delete(name);
      count();
      onChange();
    };
    const note = { ok: "", failed: " was down" }[status] ?? " not audited";
    const box = make("input", { type: "checkbox", checked: chosen.has(name), onchange });
    return make("li", {}, make("label", {}, box, " ", name), make("small", {}, note));
  };
  const draw = () => {
    const shown = matching().filter((target, at) => at < MOST_SHOWN || chosen.has(target.name));
    const none = make("li", { className: "hint" }, "No target is offered.");
    byId("target-list").replaceChildren(...(targets.length ? shown.map(item) : [none]));
    count();
  };
  const choose = (names) => {
    chosen.clear();
    names.slice(0, MOST_CHOSEN).forEach((name) => chosen.add(name));
    draw();
    onChange();
  };

  byId("target-filter").oninput = draw;
  byId("target-filter").onkeydown = (event) => { if (event.key === "Enter") event.preventDefault(); };
  byId("all-targets").onclick = () => choose(matching().map((target) => target.name));
  byId("no-targets").onclick = () => choose([]);
  draw();
  return { known, names: () => [...chosen], missing: wanted.filter((name) => !known.has(name)) };
}
