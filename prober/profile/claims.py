"""What a server says of itself, from either kind of Explain. None of it is evidence."""

from dataclasses import dataclass

from prober.query.bib1 import Type, attribute_name
from prober.query.tree import Attribute, Shape

ANY_VALUE = "*"
IMPORTED = "import"


@dataclass(frozen=True)
class Index:
    title: str = ""
    names: tuple[str, ...] = ()
    """Its CQL names, each with its prefix."""
    attributes: tuple[Attribute, ...] = ()
    """Its Use values, and each value of another type that it is said to take. `*` is any."""
    relations: tuple[str, ...] = ()
    search: bool = True
    scan: bool | None = None
    sort: bool | None = None

    @property
    def uses(self) -> tuple[Attribute, ...]:
        use = int(Type.USE)
        return tuple([a for a in self.attributes if a.type == use])

    def covers(self, shape: Shape) -> bool:
        """Whether a leaf of this shape is claimed. Silence about a type claims nothing."""
        for type_, value, oid in shape:
            if (type_, value, oid) in self.attributes or (type_, ANY_VALUE, oid) in self.attributes:
                continue
            if type_ != Type.USE or value not in [name.lower() for name in self.names]:
                return False
        return self.search


@dataclass(frozen=True)
class Explain:
    source: str
    """`zeerex` or `classic`; or `import`, for what a list of targets says."""
    title: str = ""
    description: str = ""
    server: str = ""
    """The name that classic Explain gives the whole server."""
    protocol: str = ""
    host: str = ""
    port: int | None = None
    database: str = ""
    record_count: int | None = None
    indexes: tuple[Index, ...] = ()
    record_syntaxes: tuple[str, ...] = ()
    schemas: tuple[str, ...] = ()
    databases: tuple[str, ...] = ()
    """All the databases that the server lists."""
    links: tuple[str, ...] = ()
    """The addresses of related databases, as the record writes them."""

    def attribute_titles(self) -> dict[Attribute, str]:
        """Every attribute that is claimed for any index, with its name."""
        return {
            attribute: index.title if attribute.type == Type.USE else attribute_name(attribute)
            for index in self.indexes
            for attribute in index.attributes
        }
