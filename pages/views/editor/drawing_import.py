"""The upload of a drawing, and the tab on which the user says how to read it.

A drawing of plates has three steps there: pick the parts, choose the frame, and join the holes.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from kinematics.cad_import import parts
from kinematics.cad_import.choices import NO_FRAME, Choices
from kinematics.cad_import.dxf import MM_IN
from kinematics.cad_import.links import MAX_LINKS, sketch_of
from kinematics.cad_import.plate_links import shared_pin_names, unit_of_plates
from kinematics.cad_import.plates import Plate
from kinematics.editor.draft import Import
from kinematics.editor.parts_picture import parts_picture, sheet_picture
from kinematics.errors import InputError
from pages.session.editor import Edit, EditorSession
from pages.views.editor.remarks import show_remark
from pages.widgets.components import component, read_assets
from pages.widgets.controls import hold
from pages.widgets.text import plain

HTML = '<div class="plates">\n<svg role="group"></svg></div>'
SCRIPT = read_assets("edits.js", "plates.js")
STYLES = read_assets("plates.css")


def show_upload(editor: EditorSession) -> None:
    """Show the box that takes a DXF drawing or a machine file."""
    key = f"own-upload-{editor.upload_count}"

    def take_file() -> None:
        if file := st.session_state[key]:
            editor.upload_count += 1
            editor.begin(partial(editor.draft.open_file, file.getvalue(), file.name))

    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader("A DXF sketch or a machine file", key=key, on_change=take_file)
    st.caption("In a sketch, a link is a line from pin to pin, or a plate with holes.")


def show_sketch_tab(editor: EditorSession, imported: Import) -> None:
    """Show the notes on a DXF file, and the choices by which it is read."""
    reads_plates = parts.reads_plates(imported.drawing, imported.choices)
    if reads_plates:
        reading = "Plates are links, and their holes are pins."
    else:
        reading = "Lines are links, and shared ends are pins."
    st.markdown(plain(f"From {imported.file_name}. {reading}"))
    notes = dict.fromkeys([*imported.drawing.notes, *imported.notes])
    st.markdown("\n".join(f"- {plain(note)}" for note in notes))
    _show_reading_choices(editor, imported, reads_plates)
    st.caption(
        "A change on this tab reads the sketch again, and removes what you have added. Undo "
        "brings that back."
    )
    plates = parts.plates_on_layers(imported.drawing, imported.choices)
    if reads_plates and plates:
        _show_plate_steps(editor, imported, plates)
    else:
        show_remark(editor, "table")


def _present_import(editor: EditorSession) -> Import:
    """As it is now, since several clicks may arrive in one run of the page."""
    imported = editor.draft.state.imported
    if imported is None:
        raise InputError("The machine no longer comes from that drawing, so nothing changed.")
    return imported


def _read_again(editor: EditorSession, **changes: Any) -> None:
    imported = _present_import(editor)
    editor.draft.read_sketch(imported._replace(choices=imported.choices._replace(**changes)))


def _on_change(editor: EditorSession, key: str, act: Callable[[Any], None]) -> Callable[[], None]:
    """The callback that does something with the new value of a widget."""
    return lambda: editor.act("table", lambda: act(st.session_state[key]))


def _show_reading_choices(editor: EditorSession, imported: Import, reads_plates: bool) -> None:
    drawing = imported.drawing
    choices = imported.choices

    def take_layers(layers: list[str]) -> None:
        afresh = Choices(choices.unit, tuple(layers), choices.split, reads_plates)
        _read_again(editor, **afresh._asdict())  # as other layers may have other parts and holes

    with st.container(horizontal=True):
        st.selectbox(
            "Unit of the drawing",
            ["", *MM_IN],
            format_func=lambda unit: unit or "As in the file",
            key=hold("own-unit", choices.unit),
            on_change=_on_change(editor, "own-unit", lambda unit: _read_again(editor, unit=unit)),
            width=220,
        )
        if drawing.sheet.plates and drawing.strokes:
            st.selectbox(
                "Links are drawn as",
                [False, True],
                format_func=lambda plates: "Plates with holes" if plates else "Lines",
                key=hold("own-plates", reads_plates),
                on_change=_on_change(
                    editor, "own-plates", lambda plates: _read_again(editor, plates=plates)
                ),
                width=220,
            )
    layers = drawing.layers
    if len(layers) > 1:
        st.multiselect(
            "Layers of the mechanism",
            layers,
            key=hold("own-layers", list(layers if choices.layers is None else choices.layers)),
            on_change=_on_change(editor, "own-layers", take_layers),
        )
    if not reads_plates and any(len(stroke.corners) > 2 for stroke in drawing.strokes):
        st.checkbox(
            "Each side of a polyline is a link of its own",
            key=hold("own-split", choices.split),
            on_change=_on_change(editor, "own-split", lambda on: _read_again(editor, split=on)),
        )


def _show_plate_steps(editor: EditorSession, imported: Import, plates: list[Plate]) -> None:
    try:
        unit, _ = unit_of_plates(imported.drawing, imported.choices)
    except InputError:
        return  # the notes above ask for another unit
    st.html(f"<style>{STYLES}</style>")
    titles = {plate.number: parts.describe_part(plate, MM_IN[unit]) for plate in plates}
    picked = parts.picked_parts(plates, imported.choices)
    _show_picking(editor, plates, picked, titles)
    if 0 < len(picked) <= MAX_LINKS:
        _show_frame_choice(editor, imported.choices, picked, titles)
        _show_joining(editor, imported, picked, titles)
    else:
        show_remark(editor, "table")


def _show_picture(
    editor: EditorSession, key: str, data: dict[str, Any], apply: Callable[[Edit], None]
) -> None:
    component("plates", HTML, SCRIPT)(
        data=data | {"taken": editor.last_edit_ids.get(key)},
        key=key,
        on_edits_change=lambda: editor.take_edits(key, "table", apply),
    )


def _show_picking(
    editor: EditorSession, plates: list[Plate], picked: list[Plate], titles: dict[int, str]
) -> None:
    def pick(numbers: list[int] | set[int]) -> None:
        chosen = [plate for plate in plates if plate.number in numbers]
        _read_again(editor, **parts.with_parts(_present_import(editor).choices, chosen)._asdict())

    def toggle(edit: Edit) -> None:
        present = parts.picked_parts(plates, _present_import(editor).choices)
        pick({part.number for part in present} ^ {int(edit["part"])})

    numbers = [part.number for part in picked]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**1. Pick the parts.** Click a part to take it or leave it.", width="stretch")
        st.button("Leave all", on_click=editor.act, args=("table", partial(pick, [])))
    data = sheet_picture(plates) | {"picked": numbers, "titles": titles, "joining": False}
    _show_picture(editor, "own-sheet", data, toggle)
    st.multiselect(
        "Picked parts, with the distances from their first hole",
        titles,
        format_func=titles.__getitem__,
        key=hold("own-parts", numbers),
        on_change=_on_change(editor, "own-parts", pick),
    )


def _change_if_it_fits(editor: EditorSession, **changes: Any) -> None:
    """Refuse a change after which the parts cannot be put together, and keep what there is."""
    imported = _present_import(editor)
    sketch_of(imported.drawing, imported.choices._replace(**changes))
    _read_again(editor, **changes)


def _show_frame_choice(
    editor: EditorSession, choices: Choices, picked: list[Plate], titles: dict[int, str]
) -> None:
    options: dict[int | None, str] = {NO_FRAME: "None: I tick the fixed pivots under Points"}
    if named := parts.frame_parts(picked, Choices()):
        options[None] = "; ".join(titles[part.number] for part in named)
    options |= {part.number: titles[part.number] for part in picked if [part] != named}
    chosen = choices.frame if named or choices.frame else NO_FRAME
    numbers = list(options)
    st.selectbox(
        "**2. Choose the part that stands still**",
        range(len(numbers)),  # by index, as Streamlit takes None for no choice
        format_func=lambda index: options[numbers[index]],
        key=hold("own-frame", numbers.index(chosen if chosen in options else None)),
        on_change=_on_change(
            editor, "own-frame", lambda index: _change_if_it_fits(editor, frame=numbers[index])
        ),
    )


def _show_joining(
    editor: EditorSession, imported: Import, picked: list[Plate], titles: dict[int, str]
) -> None:
    drawing = imported.drawing
    choices = imported.choices

    def join(edit: Edit) -> None:
        joins = _present_import(editor).choices.joins
        holes = tuple(sorted(map(str, edit["holes"])))
        if holes not in joins:
            _change_if_it_fits(editor, joins=(*joins, holes), pose=0)

    def keep_joins(kept: tuple[tuple[str, str], ...]) -> None:
        _read_again(editor, joins=kept, pose=0)

    def flip(numbers: list[int]) -> None:
        _change_if_it_fits(editor, flipped=tuple(numbers))

    st.markdown("**3. Join the holes.** Click a hole, and then the hole that has the same pin.")
    data = parts_picture(picked, choices.flipped) | {
        "picked": [part.number for part in picked],
        "pins": shared_pin_names(drawing, choices, picked),
        "joining": True,
    }
    with st.container():  # always there, so that the picture keeps its place in the page
        show_remark(editor, "table")
    _show_picture(editor, "own-joining", data, join)
    with st.container(horizontal=True, gap="xsmall"):
        for holes in choices.joins:
            others = tuple(other for other in choices.joins if other != holes)
            st.button(
                f"Unpin {holes[0]} from {holes[1]}",
                on_click=editor.act,
                args=("table", partial(keep_joins, others)),
            )
    if choices.joins:
        st.button(
            "Put them together another way",
            on_click=editor.act,
            args=("table", partial(_read_again, editor, pose=choices.pose + 1)),
            icon=":material/sync:",
        )
    # A part with two holes is the same link whichever face is up.
    if handed := [part.number for part in picked if len(part.holes) > 2]:
        st.multiselect(
            "Parts that are fitted with their other face up",
            handed,
            format_func=titles.__getitem__,
            key=hold("own-flipped", list(choices.flipped)),
            on_change=_on_change(editor, "own-flipped", flip),
        )
