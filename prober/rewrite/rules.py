"""Every rule. Where two chains cost the same, the earlier rule's wins."""

from prober.query.bib1 import Type
from prober.rewrite import access_points, structure
from prober.rewrite.moves import Rule

RULES = (
    Rule(structure.phrase_to_words, (Type.STRUCTURE,)),
    Rule(access_points.other_access_points, (Type.USE,)),
)
