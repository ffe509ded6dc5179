"""What a simulation calls the beliefs that are held."""

from rbr_agents.beliefs.depths import depth_name

NO_BELIEFS = "no beliefs"
# The depth of a player that holds no beliefs.
NO_DEPTH = -1


class BeliefNames(list[str]):
    """The names of all beliefs that have been held in a run. The list only grows."""

    def number(self, name: str) -> int:
        """The place of a name, which is added if it is new."""
        if name not in self:
            self.append(name)
        return self.index(name)


def name_of(depth: int, is_level: bool, began_as: str | None) -> str:
    """A level by its depth, the first beliefs of the type `began_as` by that, others as uneven."""
    if is_level:
        return depth_name(depth)
    if began_as is not None:
        return f"as {began_as} began"
    return f"uneven from {depth_name(depth)}"
