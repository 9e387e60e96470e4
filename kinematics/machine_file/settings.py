"""The settings that follow from a machine file: their names, and which a fitter can adjust."""

import math
from collections.abc import Iterable
from dataclasses import replace

from kinematics.errors import quoted, unknown_name
from kinematics.machine_file import schema
from kinematics.machine_file.entries import MAX_NOTE_LENGTH, FileSection, limits_in
from kinematics.machine_file.errors import FileLocation
from kinematics.machine_file.names import folded, numbered, slug
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role, Setting, Value
from kinematics.units import ending_of, exact

ADJUSTMENTS_GROUP = "Adjustments"
FORCE_LIMIT = "force_limit_n"  # the setting that the Loads view looks for
FORCE_RANGE_N = 0.001, 1e9
# A slider with fewer steps than this gets finer ones, of which it then has at least half as many.
MIN_SLIDER_STEPS = 40
MIN_SLIDER_SPAN = 1e-3
# Nine decimals hide the noise of a square root, and move nothing that can be measured.
DECIMALS = 9


class SettingsCollector:
    """Collects the settings of a file's machine, and gives settings and figures distinct names.

    A name is a stem and the ending of a unit, as in `o_a` + `_mm`. If it is taken, the stem gets a
    number. Each setting is a built dimension, unless [adjustments] names it.
    """

    def __init__(self, file: FileSection, points: Iterable[str]) -> None:
        self.settings: dict[str, Setting] = {}
        self._file = file
        self._adjustments = file.section("adjustments")
        self._adjusted_names = {folded(key) for key in self._adjustments.table}
        self._taken = {"speed_rpm", FORCE_LIMIT}
        self._aliases: dict[str, str] = {}
        # Points that differ only by their case keep apart: a and A become a and a_2.
        self.slugs: dict[str, str] = {}
        for point in points:
            used = self.slugs.values()
            self.slugs[point] = next(name for name in numbered(slug(point)) if name not in used)

    @property
    def defaults(self) -> dict[str, Value]:
        """The standard value of each setting that is declared so far."""
        return {name: setting.default for name, setting in self.settings.items()}

    def completed(self, standard: Run) -> Run:
        """Give a standard run again, with the settings that were declared since it was made."""
        run = Run(standard.machine, standard.settings | self.defaults)
        run.mechanism = standard.mechanism
        return run

    def claim_stem(self, stem: str, ending: str) -> str:
        """Reserve a name that no other setting or figure has, and give its stem."""
        stem = next(trial for trial in numbered(stem) if trial + ending not in self._taken)
        self._taken.add(stem + ending)
        return stem

    def claim(self, stem: str, ending: str) -> str:
        """Reserve a name that no other setting or figure has, and give the whole name."""
        return self.claim_stem(stem, ending) + ending

    def declare(
        self, setting: Number, group: str, role: Role = Role.BUILT, other_stem: str = ""
    ) -> str:
        """Add a setting whose `name` is only a stem, and give the whole name that it gets.

        [adjustments] may also call it by `other_stem`, as with `b_a_mm` for `a_b_mm`.
        """
        ending = ending_of(setting.unit)
        name = self.claim(setting.name, ending)
        default = round(setting.default, DECIMALS) + 0.0  # no −0.0
        if not setting.limits[0] <= default <= setting.limits[1]:
            refused = replace(setting, name=setting.name + ending)
            raise self._file.error(refused.refusal(exact(default)))
        setting = replace(setting, name=name, default=default, group=group, role=role)
        self.settings[name] = _with_round_slider(setting)
        if other_stem:
            self._aliases[folded(other_stem + ending)] = name
        return name

    def limit_force(self, newtons: float, group: str) -> str:
        """Make the file's first limit on the force that of the Loads view too, and give its name.

        For any later limit, nothing changes and the name is empty.
        """
        limit = self.settings[FORCE_LIMIT]
        if limit.group == group:
            return ""
        self.settings[FORCE_LIMIT] = replace(limit, default=newtons, group=group, help="")
        return FORCE_LIMIT

    def length_stem(self, first: str, second: str) -> str:
        """Give the stem of the setting for the distance between two points."""
        return f"{self.slugs[first]}_{self.slugs[second]}"

    def length_name(self, first: str, second: str) -> str:
        """Give the name of the setting for the distance between two points."""
        return self.length_stem(first, second) + ending_of("mm")

    def is_adjusted(self, first: str, second: str) -> bool:
        """Say whether [adjustments] names the distance between two points."""
        names = self.length_name(first, second), self.length_name(second, first)
        return any(folded(name) in self._adjusted_names for name in names)

    def all_settings(self, speed: Number) -> list[Setting]:
        """List the adjustments in the file's order, then the speed, and then the rest."""
        settings = {**self.settings, speed.name: speed}
        for name in self._published_names(settings):
            settings[name] = replace(settings[name], published=True)
        adjustments: dict[str, Setting] = {}
        for key in self._adjustments.table:
            name = self._resolve(self._adjustments, key, settings)
            if name in adjustments:
                raise self._adjustments.error(f"{name} is given twice: keep one.")
            adjustments[name] = self._read_adjustment(key, settings[name])
        if speed.name not in adjustments:
            adjustments[speed.name] = replace(settings[speed.name], group=ADJUSTMENTS_GROUP)
        others = [setting for name, setting in settings.items() if name not in adjustments]
        return [*adjustments.values(), *others]

    def _read_adjustment(self, key: str, setting: Setting) -> Number:
        if not isinstance(setting, Number) or setting.role is Role.LIMIT:
            raise self._adjustments.error(
                f"{setting.name} is not a part of the machine: remove it."
            )
        given = self._adjustments.table[key]
        table = {"label": given} if isinstance(given, str) else given
        entry = FileSection(table, FileLocation("adjustments", detail=quoted(key)))
        return _as_adjustment(setting, entry)

    def _published_names(self, settings: dict[str, Setting]) -> list[str]:
        names = self._file.table.get("published", [])
        if not isinstance(names, list):
            raise self._file.value_error("published", 'a list of settings, such as ["o_a_mm"]')
        entry = FileSection({}, FileLocation(detail="'published'"))
        return [self._resolve(entry, str(name), settings) for name in names]

    def _resolve(self, entry: FileSection, typed: str, settings: dict[str, Setting]) -> str:
        """The name of the setting that the user means."""
        name = typed.strip().lower()
        if name in settings:
            return name
        by_folded_name = self._aliases | {folded(known): known for known in settings}
        if folded(typed) not in by_folded_name:
            raise entry.error(unknown_name("setting", typed, settings))
        return by_folded_name[folded(typed)]


def _as_adjustment(setting: Number, entry: FileSection) -> Number:
    """The setting with the label, help and slider that its entry of [adjustments] gives."""
    entry.allow_only(*schema.ADJUSTMENTS.allowed_keys())
    label = entry.label(setting.label)
    help = entry.text("help", setting.help, MAX_NOTE_LENGTH)
    if label != setting.label and not help:
        help = f"{setting.label}."
    setting = replace(
        setting, label=label, help=help, role=Role.ADJUSTMENT, group=ADJUSTMENTS_GROUP
    )
    if "range" not in entry:
        return setting
    low, high = entry.pair("range", limits_in(setting.unit, setting.limits), "[lowest, highest]")
    if high - low < MIN_SLIDER_SPAN:
        raise entry.value_error("range", "[lowest, highest], in that order")
    return replace(setting, usual=(low, high), step=_slider_step(setting.step, high - low))


def _slider_step(step: float, span: float) -> float:
    """The step itself if it is fine enough for the span, and else a power of ten that is."""
    if span >= MIN_SLIDER_STEPS * step:
        return step
    return 10.0 ** math.floor(math.log10(span / (MIN_SLIDER_STEPS / 2)))


def _with_round_slider(setting: Number) -> Number:
    """A slider that starts on a round number, stays within the limits and has enough steps."""
    low, high = setting.usual
    step = _slider_step(setting.step, high - low)
    # The 1e-9 keeps an end that is on a step from being moved by a rounding error.
    low = round(math.floor(low / step + 1e-9) * step, DECIMALS)
    high = round(math.ceil(high / step - 1e-9) * step, DECIMALS)
    usual = max(low, setting.limits[0]), min(high, setting.limits[1])
    return replace(setting, usual=usual, step=step)
