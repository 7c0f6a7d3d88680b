"""From the names, addresses and tags on a command line to registered targets."""

from collections.abc import Sequence

from prober.errors import CacheError
from prober.store.store import Store
from prober.target import Target, looks_like_address, parse_target


def select_targets(
    store: Store, texts: Sequence[str], tags: Sequence[str] = (), everything: bool = False
) -> list[Target]:
    """New addresses are registered, but only once every argument is known to be good."""
    chosen = [_named(store, text) for text in texts]
    registered = store.targets() if tags or everything else []
    for tag in tags:
        if not any(tag in target.tags for target in registered):
            raise CacheError(f"no target has the tag {tag!r}")
    if everything and not registered and not chosen:
        raise CacheError("no targets are registered: add one with `prober targets add ADDRESS`")
    chosen = [t if store.find_target(t.name) == t else store.add_target(t) for t in chosen]
    chosen += (t for t in registered if everything or set(tags).intersection(t.tags))
    return list({target.name: target for target in chosen}.values())


def _named(store: Store, text: str) -> Target:
    known = store.find_target(text)
    if not looks_like_address(text) or (known and known.name == text):
        return store.target(text)
    given = parse_target(text)
    return known if known and not given.login else given
