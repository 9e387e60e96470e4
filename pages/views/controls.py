"""The sidebar: the preset, the adjustments, and folded below them the dimensions and limits."""

import math
from collections.abc import Sequence
from functools import partial

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.job.changes import setting_text
from kinematics.model.settings import KINDS, Choice, Number, Role, Setting
from kinematics.record.presets import presets_of
from kinematics.units import exact
from pages.session.machine import PINNED, MachineSession
from pages.views.shell import editor_page
from pages.widgets import asset
from pages.widgets.blocks import fold
from pages.widgets.text import as_label, plain

OWN = "your own"
SLIDER = {"html": asset("slider.html"), "js": asset("slider.js")}


def show(bench: MachineSession) -> None:
    _presets(bench)
    for role, groups in bench.machine.groups.items():
        if role is Role.ADJUSTMENT:
            _groups(bench, groups)
        elif groups:
            fold(KINDS[role], bench.key("fold", role), partial(_groups, bench, groups))
    if revision := bench.newest.revision:
        st.page_link(
            editor_page(),
            label=f"Edit the machine (revision {revision})",
            icon=":material/edit:",
            query_params={"edit": bench.newest.name},
        )


def _groups(bench: MachineSession, groups: dict[str, list[Setting]]) -> None:
    for index, (title, settings) in enumerate(groups.items()):
        if len(groups) == 1 or (index == 0 and settings[0].role is Role.ADJUSTMENT):
            _group(bench, settings)
        else:
            fold(
                title, bench.key("fold", settings[0].role, title), partial(_group, bench, settings)
            )


def hold(key: str, value: object) -> str:
    """Sets a widget's value only if it differs, which leaves alone whatever is being typed."""
    if st.session_state.get(key) != value:
        st.session_state[key] = value
    return key


def _presets(bench: MachineSession) -> None:
    presets, changed = presets_of(bench.machine), bench.own
    names = {name: preset.name for name, preset in presets.items()}
    if changed:
        names = {OWN: f"Your own, from {names[bench.preset]}", **names}
    # Streamlit keeps showing an option's old words, so other words are another list.
    key = hold(bench.key("preset", changed and bench.preset), OWN if changed else bench.preset)
    st.selectbox(
        "Preset",
        names,
        format_func=names.__getitem__,
        key=key,
        on_change=lambda: bench.load_preset(st.session_state[key]),
    )
    labels = [bench.machine.settings[name].label for name in changed]
    st.caption(plain(f"Changed: {_few(labels)}." if changed else presets[bench.preset].note))
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Undo", on_click=bench.undo, disabled=not bench.history)
        st.button(
            "Reset",
            on_click=bench.load_preset,
            args=(bench.preset,),
            disabled=not (changed or bench.refused),
        )
        if bench.baseline:
            st.button("Drop baseline", on_click=bench.unpin)
        else:
            st.button("Pin as baseline", on_click=bench.pin, args=(PINNED,))
    if bench.replaced:
        lost = _few([bench.machine.settings[name].label for name in bench.replaced])
        st.warning(plain(f"The preset replaced your own {lost}."))
        st.button("Put my values back", on_click=bench.apply, args=(bench.replaced,))


def _few(labels: list[str]) -> str:
    return listed(labels if len(labels) < 4 else [*labels[:2], f"{len(labels) - 2} more"])


def _group(bench: MachineSession, settings: Sequence[Setting]) -> None:
    if settings[0].role is Role.BUILT and bench.machine.illustrative:
        published = [setting.label for setting in settings if setting.published]
        st.caption(
            f"Published: {', '.join(published)}. Any other standard value here is illustrative."
            if published
            else "The standard values are illustrative: type those of your machine."
        )
    tied = bench.machine.tied(bench.settings)
    for setting in settings:
        if setting.name in tied:
            st.text(f"{setting.label}: {setting_text(setting, tied[setting.name])}")
            st.caption(plain(setting.help))
            continue
        _control(bench, setting)
        if setting.name in bench.refused:
            kept = f"It stays at {exact(bench.settings[setting.name])}."
            st.error(plain(f"{bench.refused[setting.name]} {kept}"))


def _take(bench: MachineSession, setting: Setting, key: str) -> None:
    _set(bench, setting, st.session_state[key])


def _set(bench: MachineSession, setting: Setting, raw: object) -> None:
    try:
        bench.apply({setting.name: raw})
    except InputError as error:
        bench.refused[setting.name] = str(error)


def _control(bench: MachineSession, setting: Setting) -> None:
    if isinstance(setting, Choice):
        key = hold(bench.key("choice", setting.name), bench.settings[setting.name])
        st.selectbox(
            as_label(setting.label),
            setting.options,
            format_func=setting.options.__getitem__,
            key=key,
            on_change=_take,
            args=(bench, setting, key),
        )
    elif isinstance(setting, Number) and setting.role is Role.ADJUSTMENT:
        _slider(bench, setting)
        return
    else:
        _box(bench, setting)
    if setting.help:
        st.caption(plain(setting.help))


def _slider(bench: MachineSession, setting: Number) -> None:
    value, step = float(bench.settings[setting.name]), float(setting.step)
    low, high = map(float, setting.usual)
    low -= step * max(math.ceil((low - value) / step), 0)
    high += step * max(math.ceil((value - high) / step), 0)
    key, (taken, typed) = bench.key("slider", setting.name), bench.edits.get(setting.name, ("", ""))

    def take() -> None:
        if edit := st.session_state[key].get("edit"):
            bench.edits[setting.name] = edit["id"], str(edit["value"])[:200]
            _set(bench, setting, edit["value"])

    data = {"name": setting.name, "title": setting.title, "help": setting.help, "taken": taken}
    numbers = {"low": round(low, 10), "high": round(high, 10), "step": step, "value": value}
    text = typed if setting.name in bench.refused else exact(value)
    slider = st.components.v2.component(
        "slider", html=SLIDER["html"], js=SLIDER["js"], isolate_styles=False
    )
    slider(data={**data, **numbers, "text": text}, key=key, on_edit_change=take)


def _box(bench: MachineSession, setting: Setting) -> None:
    """A text box, because a browser's number box drops or misreads a decimal comma."""
    key = bench.key("typed", setting.name)
    if setting.name not in bench.refused or key not in st.session_state:
        hold(key, exact(bench.settings[setting.name]))
    st.text_input(
        as_label(setting.title),
        key=key,
        on_change=_take,
        args=(bench, setting, key),
        autocomplete="off",
    )
