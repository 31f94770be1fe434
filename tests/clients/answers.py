"""Compares a client's answers on Cleave with those on its own solver."""

# The inputs that set a time limit deny an identity. So where the peer gives up, Cleave may refute, but find no model.
FASTER_REFUTATION = ("unsat", "unknown")


def agrees(own: list[str] | None, peer: list[str] | None) -> bool:
    """None stands for a failed run."""
    if own is None or peer is None or len(own) != len(peer):
        return False
    return all(ours == theirs or (ours, theirs) == FASTER_REFUTATION for ours, theirs in zip(own, peer, strict=True))
