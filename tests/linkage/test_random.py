"""Random linkages, built group by group from one pose: each closes, moves on and has its rates."""

from itertools import count

import numpy as np
import pytest

from kinematics.linkage import FRAME, Crank, Mechanism, Push, Rock
from tests.linkage.drawn import PHI, assert_balanced, assert_sound, drawn, jams, polar, wave

# The links of each group with their points, and their slides. * and + are links built before,
# and the points 1, 2 and 3 lie on such links.
GROUPS = {
    "RRR": ("a:1P b:2P", []),
    "RRP": ("a:1P b:P", ["b*"]),
    "RPR": ("a:1 b:2", ["ba"]),
    "PRP": ("a:P b:P", ["a*", "b+"]),
    "RPP": ("a:P b:1", ["a*", "ba"]),
    "cylinder": ("a:1 b:P c:2P", ["ba"]),
    "triad": ("a:1P b:2Q c:3R d:PQR", []),
    "sliding triad": ("a:1P b:2Q c:R d:PQR", ["c*"]),
    "class four": ("a:1PQ b:PR c:QS d:RS2", []),
}


class Builder:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.letters = (chr(code) for code in count(0x410))
        self.pose = {"O": 0j, "A": polar(self.random.uniform(3, 10), self.degrees())}
        self.links, self.guides = {FRAME: "O", "crank": "OA"}, []
        rocks = self.random.random() < 0.3
        ratio = int(self.random.choice([1, -1, 2]))
        self.drivers = [Rock("crank", wave(0.7, 1)) if rocks else Crank("crank", ratio=ratio)]

    def degrees(self):
        return self.random.uniform(-180, 180)

    def point(self, reach):
        name = next(self.letters)
        self.pose[name] = polar(self.random.uniform(reach / 3, reach), self.degrees())
        return name

    def earlier(self, bodies):
        return bodies[self.random.integers(len(bodies))]

    def add(self, kind):
        text, slides = GROUPS[kind]
        bodies, stem = list(self.links), len(self.links)
        names = {"*": self.earlier(bodies), "+": self.earlier(bodies)}
        for seat in sorted(set(text) & set("123")):
            link = self.earlier(bodies[1:] if seat == "1" else bodies)
            # Sometimes a third link shares a pin.
            if seat == "1" and self.random.random() < 0.3:
                names[seat] = self.links[link][-1]
            else:
                names[seat] = self.point(12 if link == "crank" else 100)
                self.links[link] += names[seat]
        names |= {point: self.point(100) for point in sorted(set(text) & set("PQRS"))}
        for word in text.split():
            names[word[0]] = f"{word[0]}{stem}"
            self.links[names[word[0]]] = "".join(names[point] for point in word[2:])
        self.guides += [(names[runner], names[on], self.degrees()) for runner, on in slides]
        if kind == "cylinder":
            self.drivers.append(Push(names["b"], wave(3, self.degrees())))

    def mechanism(self):
        links = [f"{name}:{points}" for name, points in self.links.items()]
        self.random.shuffle(links)
        return Mechanism(drawn(self.pose, " ".join(links), self.drivers, self.guides))


def built(seed, kinds):
    """Each group is drawn anew until the linkage turns well clear of any dead point."""
    builder = Builder(seed)
    for kind in kinds:
        kept = {
            name: getattr(builder, name).copy() for name in ("pose", "links", "guides", "drivers")
        }
        for _ in range(60):
            builder.add(kind)
            mechanism = builder.mechanism()
            if not jams(mechanism) and is_tame(mechanism):
                break
            vars(builder).update({name: saved.copy() for name, saved in kept.items()})
        else:
            pytest.fail(f"No {kind} turns.")
    return mechanism


def is_tame(mechanism):
    motion = mechanism.at(PHI[:, ::4])
    return all(np.abs(motion.point(point).second).max() < 2000 for point in mechanism.holder)


@pytest.mark.parametrize("seed", range(2 * len(GROUPS)))
def test_a_random_linkage(seed):
    kinds = list(GROUPS)
    mechanism = built(seed, [kinds[seed % 3], kinds[seed % len(kinds)], kinds[seed * 2 % 5]])
    assert_sound(mechanism)
    assert_balanced(mechanism, seed)
