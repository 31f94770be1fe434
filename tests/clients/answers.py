"""Compares a client's answers on Cleave with those on its own solver."""


def agrees(own: list[str] | None, peer: list[str] | None) -> bool:
    """None stands for a failed run. Some inputs set a time limit, and Cleave may decide what its peer gives up on."""
    if own is None or peer is None or len(own) != len(peer):
        return False
    return all(theirs in (ours, "unknown") for ours, theirs in zip(own, peer, strict=True))
