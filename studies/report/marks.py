"""How drawings of the structure mark shared units and the members of common causes."""

from typing import Any

from ..phrases import listed

_MOST_TAGS, _MOST_CAUSES = 3, 20


def parts_in(node: dict[str, Any]) -> list[dict[str, Any]]:
    if "members" not in node:
        return [node]
    return [part for member in node["members"] for part in parts_in(member)]


class Marks:
    """Each common cause has a short tag, in the order met."""

    def __init__(self, structure: dict[str, Any]) -> None:
        parts = parts_in(structure)
        causes = dict.fromkeys(cause for part in parts for cause in part.get("causes", ()))
        self._tags = {cause: f"C{number}" for number, cause in enumerate(causes, 1)}
        self._has_shared = any(part.get("shared") for part in parts)

    def tags(self, node: dict[str, Any]) -> str:
        """Those of the causes that strike anything in it."""
        found = list(dict.fromkeys(self._tags[cause] for part in parts_in(node) for cause in part.get("causes", ())))
        if len(found) > _MOST_TAGS:
            found[_MOST_TAGS:] = ["…"]
        return " ".join(found)

    def key(self) -> list[str]:
        """The sentences that explain the marks."""
        sentences = []
        if self._has_shared:
            sentences.append("A dashed box is the same unit wherever its name stands.")
        if self._tags:
            causes = listed([f"{tag} is {cause}" for cause, tag in self._tags.items()], _MOST_CAUSES)
            sentences.append(f"Parts with the same tag have a common cause of failure: {causes}.")
        return sentences
