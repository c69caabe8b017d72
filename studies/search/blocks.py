"""Groups a goal's variables by the components that they bear on."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...models.plant import Plant
from ..reading.binding import EVERYTHING, Binding


class Block(NamedTuple):
    variables: list[str]
    components: set[str]


def connected(reach: Mapping[str, set[str]]) -> list[Block]:
    """The variables in groups that share no component. `reach` gives the components of each."""
    blocks: list[Block] = []
    for name, parts in reach.items():
        linked = [block for block in blocks if block.components & parts]
        blocks = [block for block in blocks if not block.components & parts]
        variables = [other for block in linked for other in block.variables]
        blocks.append(Block([*variables, name], parts.union(*(block.components for block in linked))))
    return blocks


def local_blocks(binding: Binding, variables: Iterable[str]) -> list[Block]:
    """The blocks of the variables that bear on at most half of a plant. A crew's size, say, is in none.

    A store that only one block uses counts among its components, since its variables drive that store's costs.
    """
    form = binding.model.form
    if not isinstance(form, Plant):
        return []
    reach = {name: binding.bears(name) for name in variables}
    most = len(form.components) / 2
    local = {name: parts for name, parts in reach.items() if EVERYTHING not in parts and 0 < len(parts) <= most}
    blocks = connected(local)
    for block in blocks:
        block.components.update([it.account_name for it in form.stores if block.components.issuperset(it.members)])
    return blocks
