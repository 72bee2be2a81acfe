"""What the search for a pattern has found, in words."""

from spare_engine.study.learning.result import SearchProgress, SearchResult


def progress(search_progress: SearchProgress | None) -> str:
    if search_progress is None:
        return "Looking for damage…"
    result = search_progress.result
    if result is None:
        return "Trying the built-in six…"
    best = f"“{result.rival}”"
    if result.beats_built_in:
        best = f"{_lead(result)} over {best}" if result.against_original else f"ahead of {best}"
    return f"Filled: the best of {result.tried}, {best}. Outlined: on trial."


def verdict(found: SearchResult, name: str, task: str) -> str:
    best, *others = sorted(found.built_in, key=found.built_in.__getitem__)
    scored = "against the original" if found.against_original else "damaged a little further"
    text = f"In quick runs of {task.capitalize()} on {found.seconds:.2g} s, {scored}, "
    if not found.beats_built_in:
        return f"{text}none of {found.tried} patterns beat “{best}”, so “{name}” has its shape."
    if not found.against_original:
        return f"{text}“{name}” beat all six built-in patterns, of which “{best}” did best."
    gains = ", ".join(f"{one} {found.gain(one):z.1f}" for one in (best, *others))
    return (
        f"{text}“{name}” gained {found.gain():z.1f} dB, which is {_lead(found)} more than the "
        f"best of the built-in six ({gains})."
    )


def _lead(result: SearchResult) -> str:
    return f"{result.gain() - result.gain(result.rival):.2f} dB"
