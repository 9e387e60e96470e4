"""The sidebar: the preset, the adjustments, and folded below them the dimensions and limits."""

import math
from collections.abc import Sequence
from functools import partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.model.settings import KINDS, Choice, Number, Role, Setting
from kinematics.record.presets import presets_of
from kinematics.units import exact
from pages.views.bench import Bench
from pages.views.blocks import fold
from pages.views.text import plain


def show(bench: Bench) -> None:
    _presets(bench)
    for role, groups in bench.machine.groups.items():
        if role is Role.ADJUSTMENT:
            _groups(bench, groups)
        elif groups:
            fold(KINDS[role], bench.key("fold", role), partial(_groups, bench, groups))


def _groups(bench: Bench, groups: dict[str, list[Setting]]) -> None:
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


def _presets(bench: Bench) -> None:
    presets, key = presets_of(bench.machine), hold(bench.key("preset"), bench.preset)
    st.selectbox(
        "Preset",
        presets,
        format_func=lambda name: presets[name].name,
        key=key,
        on_change=lambda: bench.load_preset(st.session_state[key]),
    )
    changed = bench.settings != bench.preset_settings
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
            st.button("Pin as baseline", on_click=bench.pin, args=("As found",))


def _group(bench: Bench, settings: Sequence[Setting]) -> None:
    if settings[0].role is Role.BUILT:
        published = [setting.label for setting in settings if setting.published]
        st.caption(
            f"Published: {', '.join(published)}. Any other standard value here is illustrative."
            if published
            else "The standard values are illustrative: type those of your machine."
        )
    for setting in settings:
        _control(bench, setting)
        if setting.name in bench.refused:
            kept = f"It stays at {exact(bench.settings[setting.name])}."
            st.error(plain(f"{bench.refused[setting.name]} {kept}"))


def _take(bench: Bench, setting: Setting, key: str) -> None:
    raw = st.session_state[key]
    try:
        # A slider's steps add up to values such as 0.30000000000000004.
        bench.apply({setting.name: round(raw, 10) if isinstance(raw, float) else raw})
    except InputError as error:
        bench.refused[setting.name] = str(error)


def _control(bench: Bench, setting: Setting) -> None:
    if isinstance(setting, Choice):
        key = hold(bench.key("choice", setting.name), bench.settings[setting.name])
        st.selectbox(
            setting.label,
            setting.options,
            format_func=setting.options.__getitem__,
            key=key,
            on_change=_take,
            args=(bench, setting, key),
        )
    elif isinstance(setting, Number) and setting.role is Role.ADJUSTMENT:
        with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
            _slider(bench, setting)
            _box(bench, setting, beside_slider=True)
    else:
        _box(bench, setting)
    if setting.help:
        st.caption(plain(setting.help))


def _slider(bench: Bench, setting: Number) -> None:
    value, step = float(bench.settings[setting.name]), float(setting.step)
    low, high = map(float, setting.usual)
    low -= step * max(math.ceil((low - value) / step), 0)
    high += step * max(math.ceil((value - high) / step), 0)
    # Streamlit resets a slider whose range changes, so another range is another slider.
    key = hold(bench.key("slider", setting.name, low, high), value)
    st.slider(
        setting.title,
        low,
        high,
        step=step,
        format="%g",
        key=key,
        on_change=_take,
        args=(bench, setting, key),
    )


def _box(bench: Bench, setting: Setting, beside_slider: bool = False) -> None:
    """A text box, because a browser's number box drops or misreads a decimal comma."""
    key = bench.key("typed", setting.name)
    if setting.name not in bench.refused or key not in st.session_state:
        hold(key, exact(bench.settings[setting.name]))
    st.text_input(
        f"{setting.title}, exact value" if beside_slider else setting.title,
        key=key,
        on_change=_take,
        args=(bench, setting, key),
        autocomplete="off",
        label_visibility="collapsed" if beside_slider else "visible",
        width=78 if beside_slider else "stretch",
    )
