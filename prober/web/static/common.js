export const byId = (id) => document.getElementById(id);

// Strings become text nodes. Nothing on these pages is ever set as HTML.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const badge = (word) => make("span", { className: `kind ${word}` }, word);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function complain(error) {
  if (error?.name === "AbortError") return;
  byId("problem").textContent = error?.message ?? "";
  byId("problem").hidden = !error;
}

export async function request(path, body, { signal, accept = "application/json" } = {}) {
  const response = await fetch(`api/v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: { "content-type": "application/json", "x-prober": "1", accept },
    body: body && JSON.stringify(body),
    signal,
  });
  if (!response.ok) {
    const said = await response.json().catch(() => ({}));
    throw new Error(said.error ?? `The service answered ${response.status}.`);
  }
  return response;
}

export const ask = async (...given) => (await request(...given)).json();

export async function* askLines(path, body, signal) {
  const response = await request(path, body, { signal, accept: "application/x-ndjson" });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await reader.read()).done;) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

// Each call cancels the one before it, so that a slow answer never overwrites a newer one.
export function latest(work) {
  let running;
  const start = (...given) => {
    running?.abort();
    running = new AbortController();
    return work(running.signal, ...given).catch(complain);
  };
  return Object.assign(start, { cancel: () => running?.abort() });
}
