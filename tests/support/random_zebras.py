"""Index configurations for Zebra, drawn from a seed."""

from random import Random

from prober.query.bib1 import use_named
from prober.records.mapping import read_mapping
from prober.tomlfile import Table

FIELDS = {
    "title": ["245", "240", "490"],
    "author": ["100", "700", "710"],
    "subject-heading": ["650", "600"],
    "title-series": ["490"],
    "personal-name": ["100", "700"],
    "author-name-personal": ["100", "700"],
    "corporate-name": ["710"],
    "publisher": ["260$b"],
    "date-of-publication": ["260$c"],
    "isbn": ["020"],
    "issn": ["022"],
    "identifier-standard": ["020", "022"],
    "local-number": ["001"],
    "dewey-classification": ["082"],
    "note": ["500"],
}


def _registers(seed):
    """For each field, the indexes that it goes into."""
    random, lines = Random(seed), {}
    for number, (name, tags) in enumerate(FIELDS.items()):
        if number > 2 and random.random() < 0.35:
            continue
        registers = [name] + [f"{name}:p"] * (random.random() < 0.5)
        if name == "date-of-publication":
            registers = random.choice([registers, [*registers, f"{name}:y"]])
        registers += ["any"] * (number <= 2 or random.random() < 0.5)
        for tag in (tags[0], *(tag for tag in tags[1:] if random.random() < 0.7)):
            lines.setdefault(tag, {}).update(dict.fromkeys(registers))
    return lines


def indexes(seed):
    return "".join(f"melm {tag} {','.join(names)}\n" for tag, names in _registers(seed).items())


def mapping(seed):
    """The same for our own server, which also gets the access points that this Zebra lacks."""
    registers, text = _registers(seed), ""
    absent = {"date": ["260$c"], "anywhere": [tag for tag in registers if "any" in registers[tag]]}
    for name, usual in (FIELDS | absent | {"any": []}).items():
        tags = [tag for tag in registers if name in registers[tag]] or usual
        apart = (tag if "$" in tag or tag < "010" else f"{tag}$a {tag}$b {tag}$x" for tag in tags)
        text += f'[use.{use_named(name)}]\nmarc21 = "{" ".join(apart)}"\n'
    return read_mapping(Table.parse(text, "mapping"))
