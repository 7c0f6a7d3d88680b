// The thesaurus page: the terms that a search finds, and one term with its tree and its counts.
import { queryBuilder, quoted } from "./builder.js";
import { ask, askLines, badge, byId, complain, counted, latest, make } from "./common.js";
import { targetChooser } from "./targets.js";

const RELATIONS = { BT: "Broader", USE: "Use instead", UF: "Used for", RT: "Related", LE: "In another language" };
const FACTS = { id: "Id", qualifier: "Qualifier", type: "Type", language: "Language", status: "Status", created: "Created", modified: "Modified" };
const WAYS = { code: "its code", "related-code": "the code of a related class", subject: "its name", words: "its characteristic words" };
const NOTES = { repeated: "also elsewhere in this tree", cycle: "its own ancestor", missing: "not in this thesaurus", more: "…" };

function asQuery(text) {
  if (!text) return "@attr zthes 1=3 start";
  return /^@|[=<>"]|^\S+\.\S+ \S+ /.test(text) ? text : `@attr 1=4 @attr util 5=16 @attr util 9=2 ${quoted(text)}`;
}

async function start() {
  const given = new URLSearchParams(location.search);
  const [query, thesaurus, synonyms] = ["query", "thesaurus", "synonyms"].map(byId);
  const { thesauri } = await ask("thesauri");
  if (!thesauri.length) throw new Error("No thesaurus is loaded. Load one with: prober thesaurus load FILE");
  thesaurus.append(...thesauri.map(({ name }) => new Option(name, name)));
  // A link from another site shows the term, and leaves it to the user to ask the targets.
  let mayCount = byId("search").dataset.maySearch === "true";
  let shown = null;

  const recount = () => { mayCount = true; history.replaceState(null, "", address(shown)); count(); };
  const targets = await targetChooser(given.getAll("target"), recount);
  queryBuilder(() => [], (text) => { query.value = text; }, { set: "xd-1", use: 1 });
  const chosen = () => targets.names().map((name) => ["target", name]);
  const address = (term) => `?${new URLSearchParams([
    ...Object.entries({ thesaurus: thesaurus.value, query: query.value, term, synonyms: synonyms.checked }).filter(([, value]) => value),
    ...chosen(),
  ])}`;
  const get = (path, values, signal) => ask(`thesaurus/${path}?${new URLSearchParams({ thesaurus: thesaurus.value, ...values })}`, null, { signal });

  const link = ({ id, name }) => make("a", {
    href: address(id),
    onclick(event) {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      mayCount = true;
      history.pushState(null, "", address(id));
      show(id, true);
    },
  }, name || id);
  const branches = ({ children }) => children.length > 0 && make("ul", { className: "terms" }, children.map((node) =>
    make("li", {}, node.note === "missing" ? node.name || node.id : link(node), node.note && make("small", {}, ` ${NOTES[node.note]}`), branches(node))));

  const find = latest(async (signal) => {
    complain(null);
    const text = query.value.trim();
    const { hits, terms } = await get("search", { query: asQuery(text) }, signal);
    byId("hits").value = counted(hits, text ? "term" : "top term") + (terms.length < hits ? `, the first ${terms.length}` : "");
    byId("terms").replaceChildren(...terms.map((term) => make("li", {}, link(term), make("small", {}, ` ${term.qualifier}`))));
    byId("found").hidden = false;
  });

  const show = latest(async (signal, id, isFollowed) => {
    complain(null);
    count.cancel();
    const [term, tree] = await Promise.all([get("term", { term: id }, signal), get("tree", { term: id, depth: 2 }, signal)]);
    const related = (relation) => (relation.source
      ? `${relation.name} ${relation.qualifier || relation.id}, in ${relation.source}` : link(relation));
    const types = new Set(term.relations.map(({ type }) => type).filter((type) => type !== "NT"));
    const facts = [
      ...term.notes.map(({ label, text }) => [label || "Note", [text]]),
      ...[...types].map((type) => [RELATIONS[type] ?? type, term.relations.filter((r) => r.type === type).map(related)]),
      ["Characteristic words", [term.words.join(", ")]],
      ...Object.entries(FACTS).map(([key, label]) => [label, [term[key]]]),
    ].filter(([, values]) => values[0]);
    byId("facts").replaceChildren(...facts.map(([label, values]) =>
      make("tr", {}, make("th", { scope: "row" }, label), make("td", {}, values.map((value) => make("div", {}, value))))));
    byId("ancestors").replaceChildren(...term.ancestors.reverse().flatMap((each) => [link(each), " › "]));
    byId("name").textContent = document.title = term.name;
    byId("tree").replaceChildren(branches(tree) || "");
    byId("below").hidden = !tree.children.length;
    byId("term").hidden = false;
    if (isFollowed) byId("name").focus();
    shown = term.id;
    count();
  });

  function postingRow({ target, status, hits = null, query: asked, sent, steps = [], way, field, fidelity, error, estimate, cached, counted_at }) {
    const records = hits !== null && make("a", { href: `./?${new URLSearchParams({ query: asked, target })}` }, estimate && "about ", counted(hits, "record"));
    const notes = [...steps, error, cached && `counted ${counted_at.slice(0, 16).replace("T", " ")}`].filter(Boolean);
    return make("tr", {},
      make("th", { scope: "row" }, target),
      make("td", {}, records || (status ? badge(status) : "counting…")),
      make("td", {}, records && badge(fidelity)),
      make("td", {}, way && make("details", {}, make("summary", {}, `${WAYS[way]}, in ${field}`), make("code", {}, sent)),
        notes.map((text) => make("small", { className: "step" }, text))));
  }

  const count = latest(async (signal) => {
    const names = mayCount && shown ? targets.names() : [];
    const rows = new Map(names.map((target) => [target, postingRow({ target })]));
    byId("count").hidden = mayCount;
    byId("postings").hidden = !names.length;
    byId("postings").tBodies[0].replaceChildren(...rows.values());
    if (!names.length) return;
    const body = { thesaurus: thesaurus.value, term: shown, target: names, synonyms: synonyms.checked };
    for await (const posting of askLines("thesaurus/postings", body, signal)) rows.get(posting.target).replaceWith(postingRow(posting));
  });

  function begin() {
    show.cancel();
    count.cancel();
    shown = null;
    byId("term").hidden = true;
    history.pushState(null, "", address(null));
    find();
  }

  byId("search").onsubmit = (event) => { event.preventDefault(); begin(); };
  thesaurus.onchange = begin;
  byId("count").onclick = synonyms.onchange = recount;
  addEventListener("popstate", () => location.reload());

  thesaurus.value = given.get("thesaurus") ?? thesauri[0].name;
  query.value = given.get("query") ?? "";
  synonyms.checked = given.get("synonyms") === "true";
  if (!thesaurus.value) throw new Error(`No thesaurus is named ${given.get("thesaurus")}.`);
  await Promise.all([find(), given.has("term") && show(given.get("term"), false)]);
}

start().catch(complain);
