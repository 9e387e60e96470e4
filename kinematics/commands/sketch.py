"""`machines --sketch`, which reads a drawing as the editor does."""

import sys
from argparse import ArgumentParser, Namespace

from kinematics.cad_import import parts
from kinematics.cad_import.choices import Choices
from kinematics.cad_import.dxf import MM_IN, Drawing, read_dxf
from kinematics.cad_import.links import sketch_of
from kinematics.cad_import.plate_links import unit_of_plates
from kinematics.commands.common import add_repeatable, split_names, write
from kinematics.editor.draft import Import, MachineDraft
from kinematics.errors import InputError, listed, quoted, unknown_name

PICK_AND_JOIN = "Pick parts with --parts 1,2,3, and join two holes with --join 1a=2b."


def print_sketch(options: Namespace) -> None:
    """Print a drawing as the start of a machine file, and the notes on it to standard error."""
    from kinematics.readers.sources.lines import file_bytes  # slow to import

    choices = choices_in(options)
    drawing = read_dxf(file_bytes(options.sketch))
    for layer in choices.layers or ():
        if layer not in drawing.layers:
            raise unknown_name("layer", layer, drawing.layers)
    part_list = _part_list(drawing, choices)
    try:
        notes = sketch_of(drawing, choices).notes
    except InputError as error:
        raise InputError("\n".join([str(error), *part_list])) from error
    draft = MachineDraft()
    draft.read_sketch(Import(options.sketch.name, drawing, choices))
    print(*notes, *part_list, sep="\n", file=sys.stderr)
    write(draft.text.encode())


def _part_list(drawing: Drawing, choices: Choices) -> list[str]:
    """A line for each plate, since a terminal shows no picture of the sheet."""
    plates = parts.plates_on_layers(drawing, choices)
    if not plates or not parts.reads_plates(drawing, choices):
        return []
    unit, _ = unit_of_plates(drawing, choices)
    lines = []
    for plate in plates:
        holes = [
            f"{name} at ({hole.centre.real:g}, {hole.centre.imag:g})"
            for name, hole in zip(parts.hole_names(plate), plate.holes, strict=True)
        ]
        lines.append(f"{parts.describe_part(plate, MM_IN[unit])}, with {listed(holes)}.")
    return [*lines, PICK_AND_JOIN]


def choices_in(options: Namespace) -> Choices:
    """Give what the command line says of the drawing."""
    return Choices(
        unit=options.unit,
        layers=None if options.layers is None else tuple(split_names(options.layers)),
        split=options.split,
        plates=None if options.links is None else options.links == "plates",
        parts=None if options.parts is None else _part_numbers(options.parts, "--parts"),
        frame=options.frame,
        joins=tuple(map(_two_holes, options.join)),
        flipped=_part_numbers(options.flip, "--flip"),
        pose=options.pose,
    )


def _part_numbers(text: str, option: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, split_names(text)))
    except ValueError as error:
        raise InputError(f"{option} takes numbers such as 1,2,3, not {quoted(text)}.") from error


def _two_holes(text: str) -> tuple[str, str]:
    first, equals, second = text.lower().partition("=")
    if not equals:
        raise InputError(f"--join takes two holes such as 1a=2b, not {quoted(text)}.")
    return first.strip(), second.strip()


def add_options(parser: ArgumentParser) -> None:
    """Add the options that say how a drawing is read."""
    parser.add_argument("--unit", choices=MM_IN, default="", help="the drawing's unit")
    parser.add_argument("--layers", metavar="A,B", help="read only these layers of the drawing")
    parser.add_argument("--links", choices=("lines", "plates"), help="how the links are drawn")
    parser.add_argument("--split", action="store_true", help="each side of a polyline is a link")
    parser.add_argument("--parts", metavar="N,N", help="take only these plates")
    parser.add_argument("--frame", metavar="N", type=int, help="the plate that stands still")
    add_repeatable(parser, "--join", "HOLE=HOLE", "put one pin through two holes, as 1a=2b")
    parser.add_argument("--flip", metavar="N,N", default="", help="turn these plates over")
    parser.add_argument(
        "--pose",
        metavar="N",
        type=int,
        default=0,
        help="another way to put the plates together",
    )
