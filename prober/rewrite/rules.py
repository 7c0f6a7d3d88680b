"""Every rule. Where two chains cost the same, the earlier rule's wins."""

from prober.query.bib1 import Type
from prober.rewrite import access_points, omission, placement, relation, structure, truncation
from prober.rewrite.moves import Rule

_EVERY_TYPE = ()

RULES = (
    Rule(omission.omit, _EVERY_TYPE),
    Rule(omission.spell_out, _EVERY_TYPE),
    Rule(relation.within_to_bounds, (Type.RELATION,)),
    Rule(relation.other_comparison, (Type.RELATION,)),
    Rule(placement.other_position, (Type.POSITION,)),
    Rule(structure.same_word, (Type.STRUCTURE,)),
    Rule(structure.list_to_words, (Type.STRUCTURE, Type.TRUNCATION, Type.USE)),
    Rule(structure.phrase_to_words, (Type.STRUCTURE, Type.TRUNCATION)),
    Rule(truncation.mask_to_truncation, (Type.TRUNCATION,)),
    Rule(truncation.z3958_to_mask, (Type.TRUNCATION,)),
    Rule(truncation.other_truncation, (Type.TRUNCATION,)),
    Rule(placement.other_completeness, (Type.COMPLETENESS,)),
    Rule(access_points.same_access_point, (Type.USE,)),
    Rule(access_points.own_register, (Type.USE,)),
    Rule(access_points.wider_access_point, (Type.USE,)),
    Rule(access_points.narrower_access_points, (Type.USE,)),
)
