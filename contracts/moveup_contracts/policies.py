"""Which policies exist, and what each needs.

A new one is a line here, and a module of its name in `moveup_service.engine.policies`.
"""

from typing import NamedTuple

from moveup_contracts.errors import InputError, unknown


class PolicyKind(NamedTuple):
    title: str
    phrase: str  # as it stands inside a sentence
    meaning: str  # for someone who has never heard of it
    follows_table: bool = False  # it needs levels, and heeds the threshold and the assignment
    fitted: bool = False  # it needs `Tables.lookahead`, and keeps to the move budget


BASELINE = "static"
"""What gains are measured against."""

AS_IS = "as_is"
"""Takes the baseline's place in a region that knows what the agency does."""

POLICIES = {
    BASELINE: PolicyKind("Home sites", "home sites", "Units return to their home sites."),
    AS_IS: PolicyKind(
        "As it is",
        "today's practice",
        "Units wait where the agency has them wait today, as `init` learnt it from past calls.",
    ),
    "dmexclp": PolicyKind(
        "Best site",
        "best-site advice",
        "After a call, a unit goes to the site where it adds most cover. Nobody else moves.",
    ),
    "table": PolicyKind(
        "Compliance table",
        "the compliance table",
        "For each number of free units, a table says which sites to fill. Crews move to match it "
        "whenever that number changes.",
        follows_table=True,
    ),
    "lookahead": PolicyKind(
        "Look-ahead",
        "look-ahead advice",
        "After a call, a unit goes where it will be needed most. A waiting crew is relocated only "
        "when the cover that it adds is worth a move.",
        fitted=True,
    ),
}


def known_policy(name: str) -> str:
    if name not in POLICIES:
        raise InputError(unknown("policy", name, POLICIES))
    return name
