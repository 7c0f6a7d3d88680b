// The query builder. A node is a group {operator, operands} or a leaf {set, values, term}.
// A key of `values` is a type of bib-1, or a type with its set, as in "util 5".
import { ask, byId, complain, make } from "./common.js";

const USE = 1;
const OPERATORS = { and: "all of these (AND)", or: "any of these (OR)", not: "the first, without the rest (NOT)" };

export const quoted = (text) => (/^[\p{L}\p{N}=._-]+$/u.test(text) ? text : `"${text.replace(/["\\]|^@/g, "\\$&")}"`);

function toPqf(node) {
  if (node.operands) {
    const parts = node.operands.map(toPqf);
    if (node.operator === "not" && !parts[0]) return "";
    const filled = parts.filter(Boolean);
    return [...filled.slice(1).map(() => `@${node.operator}`), ...filled].join(" ");
  }
  if (!node.term.trim()) return "";
  const { [USE]: use, ...others } = node.values;
  // A set that is named holds for the attributes after it. Keys that are numbers come first.
  const words = Object.entries(others).map(([type, value]) => `@attr ${type}=${value}`);
  if (use && node.set !== "bib-1") words.push(`@attr ${node.set} ${quoted(`1=${use}`)}`);
  else if (use) words.unshift(`@attr ${quoted(`1=${use}`)}`);
  return [...words, quoted(node.term.trim())].join(" ");
}

export function queryBuilder(chosenTargets, onChange, usual = { set: "bib-1", use: 1016 }) {
  const newLeaf = () => ({ set: usual.set, values: { [USE]: usual.use }, term: "" });
  let root = { operator: "and", operands: [newLeaf()] };
  let choices = new Map();
  let fillers = [];

  const changed = () => onChange(toPqf(root));
  const choicesFor = (set, use) => {
    const key = JSON.stringify([set, use]);
    if (!choices.has(key)) choices.set(key, ask("choices", { target: chosenTargets().slice(0, 200), set, use }));
    return choices.get(key);
  };
  const support = ({ works, fails }) => {
    const all = chosenTargets().length;
    if (!works && !fails) return "";
    return works === all ? " ✓" : works ? ` ◐ ${works} of ${all}` : " ✗";
  };
  const button = (text, onclick, ariaLabel = null) => make("button", { type: "button", onclick, ariaLabel }, text);

  function leafView(leaf, remove) {
    const set = make("select", { ariaLabel: "Attribute set", className: "set" });
    const use = make("select", { ariaLabel: "Access point", className: "use" });
    const term = make("input", { ariaLabel: "Term", placeholder: "Term", value: leaf.term, className: "term" });
    const further = make("div", { className: "row further", hidden: Object.keys(leaf.values).every((type) => +type === USE) });
    const selects = new Map([[USE, use]]);
    const toggle = button("Attributes", () => { toggle.ariaExpanded = !(further.hidden = !further.hidden); });
    toggle.ariaExpanded = !further.hidden;

    const fill = async () => {
      const asked = choicesFor(leaf.set, leaf.values[USE]);
      const { sets, types } = await asked;
      if (asked !== choicesFor(leaf.set, leaf.values[USE])) return;
      set.replaceChildren(...[...new Set([...sets, leaf.set])].map((name) => new Option(name, name, false, name === leaf.set)));
      for (const { type, name, values } of types) {
        if (!selects.has(type)) {
          selects.set(type, make("select", { ariaLabel: name[0].toUpperCase() + name.slice(1) }));
          further.append(selects.get(type));
        }
        const select = selects.get(type);
        const held = leaf.values[type];
        const listed = held && !values.some((c) => c.value === held) ? [...values, { value: held, name: String(held) }] : values;
        const ranked = type === USE ? [...listed].sort((a, b) => (b.works ?? 0) - (a.works ?? 0)) : listed;
        select.replaceChildren(
          new Option(type === USE ? "(the server's choice)" : `(${name})`, ""),
          ...ranked.map((c) => new Option(c.name + support(c), c.value, false, c.value === held)),
        );
        select.onchange = () => {
          if (select.value) leaf.values[type] = listed.find((c) => String(c.value) === select.value).value;
          else delete leaf.values[type];
          changed();
          if (type === USE) fill().catch(complain);
        };
      }
    };
    set.onchange = () => {
      leaf.set = set.value;
      leaf.values = {};
      selects.forEach((_, type) => type !== USE && selects.delete(type));
      further.replaceChildren();
      changed();
      fill().catch(complain);
    };
    term.oninput = () => { leaf.term = term.value; changed(); };
    leaf.focus = () => term.focus();
    fillers.push(fill);
    return make("div", { className: "leaf", role: "group", ariaLabel: "Search term" },
      make("div", { className: "row" }, set, use, term, toggle, remove && button("✕", remove, "Remove term")), further);
  }

  function groupView(group, remove) {
    const options = Object.entries(OPERATORS).map(([value, text]) => new Option(text, value, false, value === group.operator));
    const operator = make("select", { ariaLabel: "Operator", onchange: () => { group.operator = operator.value; changed(); } }, options);
    const add = (node, leaf) => { group.operands.push(node); draw(); leaf.focus(); };
    const addTerm = () => { const leaf = newLeaf(); add(leaf, leaf); };
    const addGroup = () => { const leaf = newLeaf(); add({ operator: "or", operands: [leaf, newLeaf()] }, leaf); };
    const views = group.operands.map((node, at) => {
      const drop = group.operands.length > 1 && (() => { group.operands.splice(at, 1); draw(); changed(); group.focus(); });
      return (node.operands ? groupView : leafView)(node, drop);
    });
    group.focus = () => operator.focus();
    return make("div", { className: "group", role: "group", ariaLabel: "Group" },
      make("div", { className: "row" }, operator, button("Add term", addTerm), button("Add group", addGroup), remove && button("Remove group", remove)),
      views);
  }

  const refill = () => fillers.forEach((fill) => fill().catch(complain));
  function draw() {
    fillers = [];
    byId("builder").replaceChildren(groupView(root, null));
    refill();
  }

  draw();
  return {
    targetsChanged() { choices = new Map(); refill(); },
    // Undefined is an empty query, and null one that has no form here.
    show(tree) {
      root = tree?.operands ? tree : { operator: "and", operands: [tree ?? newLeaf()] };
      draw();
      if (tree === null) byId("builder").prepend(make("p", { className: "hint" }, "The builder cannot show this query. What you build replaces it."));
    },
  };
}
