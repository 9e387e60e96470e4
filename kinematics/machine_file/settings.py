"""The settings that follow from a machine file: their names, and which a fitter can adjust."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from kinematics.errors import quoted, unknown_name
from kinematics.machine_file.entries import LONGEST_NOTE, FileSection, folded, slug
from kinematics.model.settings import Number, Role, Setting
from kinematics.units import exact

ADJUSTED, FORCE_LIMIT = "Adjustments", "force_limit_n"
FORCES = 0.001, 1e9
FINEST_SLIDER = 40  # steps


class SettingsCollector:
    """Collects the settings. Each is a built dimension, unless [adjustments] names it."""

    def __init__(self, file: FileSection, points: Iterable[str]) -> None:
        self.settings: dict[str, Setting] = {}
        self._taken = {"speed_rpm", FORCE_LIMIT}
        self._file, self._adjustments = file, file.section("adjustments")
        self._aliases: dict[str, str] = {}
        self._wanted = {folded(key) for key in self._adjustments.table}
        # Points that differ only by their case keep apart: a and A become a and a_2.
        self.slugs: dict[str, str] = {}
        for point in points:
            trials = (slug(point) + f"_{n}" * (n > 1) for n in count(1))
            self.slugs[point] = next(it for it in trials if it not in self.slugs.values())

    def claim(self, stem: str, ending: str) -> str:
        """A name that no other setting or figure has."""
        trials = (f"{stem}{f'_{n}' * (n > 1)}{ending}" for n in count(1))
        self._taken.add(name := next(each for each in trials if each not in self._taken))
        return name

    def add(self, setting: Number, group: str, role: Role = Role.BUILT, alias: str = "") -> str:
        """Gives the name that the setting got."""
        stem, _, ending = setting.name.removesuffix("_m2").rpartition("_")
        name = self.claim(stem, setting.name.removeprefix(stem)) if ending else setting.name
        # Nine decimals hide the noise of a square root, and move nothing that can be measured.
        default = round(setting.default, 9) + 0.0
        if not setting.limits[0] <= default <= setting.limits[1]:
            raise self._file.fault(setting.refusal(exact(default)))
        self.settings[name] = _gridded(
            replace(setting, name=name, default=default, group=group, role=role)
        )
        self._aliases[folded(alias)] = name
        return name

    def limit_force(self, newtons: float, group: str) -> str:
        """The file's first limit on the force is that of the Loads view too."""
        if (limit := self.settings[FORCE_LIMIT]).group == group:
            return ""
        self.settings[FORCE_LIMIT] = replace(limit, default=newtons, group=group, help="")
        return FORCE_LIMIT

    def length_name(self, first: str, second: str) -> str:
        return f"{self.slugs[first]}_{self.slugs[second]}_mm"

    def wants(self, first: str, second: str) -> bool:
        """Whether [adjustments] names the distance between two points."""
        names = self.length_name(first, second), self.length_name(second, first)
        return any(folded(name) in self._wanted for name in names)

    def finished(self, speed: Number) -> list[Setting]:
        """The adjustments in the file's order, the speed, and then the rest."""
        rest, adjusted = {**self.settings, speed.name: speed}, list[Setting]()
        for name in self._published(rest):
            rest[name] = replace(rest[name], published=True)
        for key, table in self._adjustments.table.items():
            name = self._named(self._adjustments, key, {**self.settings, speed.name: speed})
            if name not in rest:
                raise self._adjustments.fault(f"{name} is given twice: keep one.")
            setting, entry = rest.pop(name), f"[adjustments], {quoted(key)}"
            if not isinstance(setting, Number) or setting.role is Role.LIMIT:
                raise self._adjustments.fault(f"{name} is not a part of the machine: remove it.")
            table = {"label": table} if isinstance(table, str) else table
            adjusted.append(_adjusted(setting, FileSection(table, entry)))
        if speed.name in rest:
            adjusted.append(replace(rest.pop(speed.name), group=ADJUSTED))
        return [*adjusted, *rest.values()]

    def _published(self, settings: dict[str, Setting]) -> list[str]:
        names = self._file.table.get("published", [])
        if not isinstance(names, list):
            raise self._file.wrong("published", 'a list of settings, such as ["o_a_mm"]')
        return [self._named(FileSection({}, "'published'"), str(name), settings) for name in names]

    def _named(self, entry: FileSection, key: str, settings: dict[str, Setting]) -> str:
        if (name := key.strip().lower()) in settings:
            return name
        names = self._aliases | {folded(each): each for each in settings}
        if not key.strip() or folded(key) not in names:
            raise entry.fault(unknown_name("setting", key, settings))
        return names[folded(key)]


def _adjusted(setting: Number, entry: FileSection) -> Number:
    entry.only("label", "range", "help")
    label, help = entry.label(setting.label), entry.text("help", setting.help, LONGEST_NOTE)
    if label != setting.label and not help:
        help = f"{setting.label}."
    setting = replace(setting, label=label, help=help, role=Role.ADJUSTMENT, group=ADJUSTED)
    if "range" not in entry:
        return setting
    low, high = entry.pair("range", setting.limits, "[lowest, highest]")
    if high - low < 1e-3:
        raise entry.wrong("range", "[lowest, highest], in that order")
    return replace(setting, usual=(low, high), step=_step(setting.step, high - low))


def _step(step: float, span: float) -> float:
    return step if span >= FINEST_SLIDER * step else 10.0 ** math.floor(math.log10(span / 20))


def _gridded(setting: Number) -> Number:
    """A slider that starts on a round number, stays within the limits and has enough steps."""
    (low, high), (least, most) = setting.usual, setting.limits
    step = _step(setting.step, high - low)
    ends = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    usual = max(round(ends[0], 9), least), min(round(ends[1], 9), most)
    return replace(setting, usual=usual, step=step)
