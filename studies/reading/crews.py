"""Which crew serves which component. `serves` may name components, groups and types."""

from .equipment import Equipment
from .nodes import Node
from .reader import Reader


class Claims:
    """A component goes to the crew that names it most narrowly: itself before its group, and that before its type."""

    def __init__(self, reader: Reader, crews: dict[str, Node], equipment: Equipment) -> None:
        self.crews = crews
        self._reader = reader
        self._equipment = equipment
        self._names = equipment.places | equipment.groups | equipment.described
        self._served: dict[str, str] = {}
        self._narrowest: dict[str, int] = {}
        self._rivals: set[str] = set()
        if equipment.types:
            self._find_narrowest()

    def _find_narrowest(self) -> None:
        quiet = Reader(self._reader.parameters, [])
        named = [quiet.map_in(node).get("serves") for node in self.crews.values()]
        for at in (at for serves in named for at in quiet.items(serves)):
            for component, breadth in self._equipment.covered_by(quiet.one_of(at, self._names, "component")):
                self._narrowest[component] = min(breadth, self._narrowest.get(component, breadth))
            quiet.mistakes.clear()
        self._rivals = quiet.used

    def served_by(self, crew: str, fields: dict[str, Node]) -> list[str]:
        """In the order of its `serves`. A component that an earlier crew has too is noted as a mistake."""
        reader = self._reader
        reader.used |= self._rivals  # what another crew names is taken from this one
        if "serves" not in fields:
            return self._take(crew, self.crews[crew], list(self._equipment.places))
        serves = []
        for at in reader.items(fields["serves"]):
            covered = self._equipment.covered_by(reader.one_of(at, self._names, "component"))
            own = [name for name, breadth in covered if breadth == self._narrowest.get(name, breadth)]
            serves += self._take(crew, at, own)
        return serves

    def _take(self, crew: str, node: Node, components: list[str]) -> list[str]:
        taken = [name for name in components if name in self._served]
        if self._equipment.rows:
            del taken[1:]  # one of a type's many rows shows the fault
        for name in taken:
            message = f'"{name}" is already served by "{self._served[name]}". Name it in one "serves" list only.'
            self._reader.fail(node, message)
        free = [name for name in components if name not in self._served]
        self._served |= dict.fromkeys(free, crew)
        return free
