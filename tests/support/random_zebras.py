"""Index configurations for Zebra, drawn from a seed."""

from random import Random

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


def indexes(seed):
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
    return "".join(f"melm {tag} {','.join(names)}\n" for tag, names in lines.items())
