"""Planar linkages: one description gives the structure, the motion and the forces.

Lengths are in mm, points are complex numbers, and rates are derivatives by shaft angle in radians.
Arrays broadcast to (variants, angles), where a variant is one set of dimensions.

>>> import numpy as np
>>> four_bar = Linkage(
...     links=[Link(FRAME, {"O": 0, "C": 40}), bar("crank", "O", "A", 10),
...            bar("coupler", "A", "B", 50), bar("rocker", "C", "B", 40)],
...     drivers=[Crank("crank")], left_of={"B": ("A", "C")})
>>> Mechanism(four_bar).at(np.radians([[0]])).position("B").round(9)
array([[40.+40.j]])

A linkage is solved group by group. An *Assur group* is a smallest set of links that is rigid once
the links before it are placed. A *dyad* is one of two links, and a *higher group* has more. A group
can close in several ways, its *assemblies*. Its *margin* is positive where it can close at all.

A `Pose` is where one link stands. The *drawn pose* is another thing: the user's rough drawing of
the whole linkage at shaft angle 0. It is given as `Linkage.pose`, and read into a `DrawnPose`,
which is `Mechanism.sketch`. It holds only for the dimensions that it was drawn with. The mechanism
that has those is the *standard mechanism*, and one with other dimensions is put together like it.

A linkage may change its structure within a turn, as when a presser foot is set down on the fabric.
Its *earlier structure*, `before`, has the same links under their other drivers. Links that move
alike in both are solved only there, and a higher group takes its first guess from there.

The stages, and their files:

1. Describe. `description` has the links, slides and drivers, and `validation` checks them.
2. Plan, from the names alone. `structure` finds the groups, with the pebble game in `pebbles`.
   `plan` puts them in order as *steps*, and cuts each at some pins, which leaves a tree of joints.
3. Prepare, for given dimensions. Start reading at `mechanism`. `loops` has each step's loop
   equations, made of the rigid-body formulas in `bodies`. `assembly` chooses each group's
   assembly, from the description or from `drawn_pose`.
4. Place the links, at given angles. `motion` solves each step when it is first asked for. `dyads`
   has the closed forms. `newton` closes a higher group, from a first guess that `branch` keeps on
   one assembly, and with the linear algebra in `systems`.
5. Differentiate. `rates` gets velocities and accelerations from each step's Jacobian.
6. Check the whole turn. `jam_search` gives a `Jam` (in `jams`) where a margin falls to zero
   (`margins`), or where the motion jumps (`leaps`). Stage 4 does not check this.
7. Load. `forces` goes through the steps backwards. `masses` gives weight and inertia.

Where two assemblies cross, as in a parallelogram that lies flat, `change_points` finds the angle
and `passage` carries stages 4 and 5 across it.

Where a change goes:

- A new kind of driver: `description`, `validation`, `Motion.driven` and `Forces._drive`. If it
  moves a slide, `plan` must also treat it like a `Push`.
- A new closed form: write it beside those in `dyads`, and call it from `Assembly.place`. It must
  give a margin in its `Placement`, or no jam is found. `Assembly` must choose its assembly, as
  `_read_sides` does for dyads. `Motion._place_group` sends a higher group that has an earlier
  structure straight to `newton`, so call it there too.
- A group that takes the wrong assembly: `assembly` for the choice, `branch` for keeping to it.
- Newton's tolerance or damping: `newton`. How finely a turn is scanned for jams: `margins`.
- The words of a refusal: `validation`, `structure` and `plan` for a description that cannot work;
  `jams`, `jam_search`, `change_points` and `passage` for dimensions that cannot.
"""

from kinematics.linkage.description import FRAME, Crank, Link, Linkage, Push, Rock, Slide, bar
from kinematics.linkage.mechanism import Mechanism
from kinematics.linkage.motion import Motion

__all__ = [
    "FRAME",
    "Crank",
    "Link",
    "Linkage",
    "Mechanism",
    "Motion",
    "Push",
    "Rock",
    "Slide",
    "bar",
]
