"""Recognising the parts of a new version among those of earlier ones.

A part is known by its name. Only between parts of the same name does it matter what they hold and where they are.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ..compose.composite import get_children, get_name
from ..frame.frame import Sketch
from .parts import PartVersion


class _Traits(NamedTuple):
    """What can be compared between a part of a new version and a part of an old one."""

    name: str
    is_function: bool
    number: int
    kind: str  # The name that it would have without `name=`.
    named_ancestors: frozenset[str]
    contents: frozenset[str]  # The names of the functions that it is made of.
    neighbors: frozenset[str]  # The same for its parent.


def match_parts(new: Sequence[PartVersion], old: Sequence[PartVersion]) -> dict[PartVersion, PartVersion]:
    """Return, for each new part that continues an old one, that old one."""
    parents = {each.parent for each in (*new, *old) if each.parent}
    contents = {each: _get_contents(each.declared) for each in {*new, *old, *parents}}
    traits = {each: _get_traits(each, contents) for each in (*new, *old)}
    groupings: list[Callable[[_Traits], Hashable]] = [
        lambda own: own,  # Most parts have not changed, and are matched here without comparing all with all.
        lambda own: (own.name, own.is_function),
        lambda own: (own.kind, own.is_function),  # A `name=` has been added, changed or taken away.
    ]
    matches: dict[PartVersion, PartVersion] = {}
    taken: set[PartVersion] = set()
    for grouping in groupings:
        groups: defaultdict[Hashable, list[PartVersion]] = defaultdict(list)
        for each in old:
            groups[grouping(traits[each])].append(each)
        pairs = [(a, b) for a in new if a not in matches for b in groups[grouping(traits[a])] if b not in taken]
        # The sort is stable, so parts that are equally alike are matched in their order.
        pairs.sort(key=lambda pair: (pair[1].serial, _compare(traits[pair[0]], traits[pair[1]])), reverse=True)
        for a, b in pairs:
            is_renamed = traits[a].name != traits[b].name and not a.is_function
            if is_renamed and _overlap(traits[a].contents, traits[b].contents) <= 0.5:
                continue  # It is another combinator of the same kind.
            if a not in matches and b not in taken:
                matches[a] = b
                taken.add(b)
    return matches


def _get_traits(version: PartVersion, contents: dict[PartVersion, frozenset[str]]) -> _Traits:
    return _Traits(
        name=get_name(version.declared),
        is_function=version.is_function,
        number=version.number,
        kind=get_name(version.core) if version.is_function else type(version.core).__name__,
        named_ancestors=frozenset(each.explicit_name for each in version.ancestors if each.explicit_name),
        contents=contents[version],
        neighbors=contents[version.parent] if version.parent else frozenset(),
    )


def _get_contents(sketch: Sketch) -> frozenset[str]:
    if children := get_children(sketch):
        return frozenset().union(*(_get_contents(child.sketch) for child in children))
    return frozenset([get_name(sketch)])


def _compare(a: _Traits, b: _Traits) -> list[float]:
    """Return how alike two parts are, with what matters most first."""
    sets = [(a.named_ancestors, b.named_ancestors), (a.contents, b.contents), (a.neighbors, b.neighbors)]
    return [_overlap(*pair) for pair in sets]


def _overlap(a: frozenset[str], b: frozenset[str]) -> float:
    return len(a & b) / len(a | b) if a or b else 1
