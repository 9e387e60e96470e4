"""The points that Cyclogram had to put somewhere, because the user only typed their names.

Such a place is a guess, and a machine that rests on one gives wrong figures. So the editor asks
about each point until the user has said enough of it.
"""

from kinematics.editor.content import Content, driven_arms, ends_of, places
from kinematics.linkage import FRAME

# What the user can say of a point, apart from lengths. Any two things place it.
ASPECTS = "x", "y", "direction"
COORDINATES = 2

Guesses = frozenset[tuple[str, str]]  # each point with each aspect that the user has not given


def all_of(*points: str) -> Guesses:
    """Give the guesses of points of which nothing is known."""
    return frozenset((point, aspect) for point in points for aspect in ASPECTS)


def after_typing(guesses: Guesses, before: Content, content: Content) -> Guesses:
    """Give the guesses once a table has added a point, or has renamed one."""
    old, new = list(before["points"]), list(content["points"])
    if len(old) != len(new):
        return guesses | all_of(*(point for point in new if point not in old))
    renamed = dict(zip(old, new, strict=True))
    return frozenset((renamed.get(point, point), aspect) for point, aspect in guesses)


def question_on(content: Content, guesses: Guesses) -> str:
    """Ask about the first point that is still a guess. It is empty if there is none."""
    fixed = content["links"][FRAME]
    arms = {point: pivot for pivot, point in driven_arms(content).values()}
    guided = [guide.get("point") for guide in content["slides"]]
    on_links = {point for held in content["links"].values() for point in held}
    for point in dict.fromkeys([*fixed, *arms, *content["points"]]):
        if point not in on_links or point not in content["points"]:
            continue
        said = sum((point, aspect) not in guesses for aspect in ASPECTS)
        partners = _measured_to(content, point)
        guess = f"The place of {point} is only a guess."
        by_hand = f"drag {point} into place, or type its x and y under Points."
        if point in fixed[:1]:
            if said < COORDINATES and places(content)[point]:  # at 0, 0 it is the origin
                return f"{guess} Type its x and y under Points, such as 0 and 0."
        elif point in fixed or point in arms:
            pivot = arms.get(point, fixed[0])
            if said + (pivot in partners) < COORDINATES:
                line = f"the length and the direction of {pivot}-{point}"
                return f"{guess} Under Lengths, give {line}. Or {by_hand}"
        elif point in guided:
            if said + bool(partners) < COORDINATES:
                return f"{guess} Its guide passes through it, so {by_hand}"
        elif said + len(partners) < COORDINATES:
            return f"{guess} Under Lengths, give its distances. Or {by_hand}"
    return ""


def _measured_to(content: Content, point: str) -> set[str]:
    """The points to which a distance from this one is measured."""
    pairs = [set(ends_of(content, key)) for key in content["lengths"]]
    return {other for pair in pairs if point in pair for other in pair - {point}}
