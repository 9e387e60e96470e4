"""What a report and a workbook both state: one machine as it was found and as it was left."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from kinematics import __version__
from kinematics.errors import CannotTurnError
from kinematics.measuring.comparison import Comparison, compare
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Setting
from kinematics.record.setups import Setup, printable


def finding(comparison: Comparison) -> str:
    notes = comparison.unit_doubt, comparison.spread_note, comparison.stray_note
    return " ".join(filter(None, [comparison.verdict, *notes]))


@dataclass(frozen=True)
class Record:
    """`preset` is the one that the work started from. It says where its numbers come from."""

    machine: Machine
    left: Setup
    preset: Setup | None = None
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def found(self) -> Setup | None:
        return self.left.baseline

    @cached_property
    def result(self) -> Result:
        return Result(self.machine, self.left.settings)

    @cached_property
    def _found(self) -> Result | str:
        try:
            return Result(self.machine, self.found.settings) if self.found else ""
        except CannotTurnError as error:
            return str(error)

    @property
    def baseline(self) -> Result | None:
        """None if nothing was recorded as found, or if the machine could not turn then."""
        return self._found if isinstance(self._found, Result) else None

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each set of readings against the settings as left."""
        return [compare(self.result, readings) for readings in self.left.readings]

    @property
    def facts(self) -> dict[str, str]:
        facts = {
            "Machine": f"{self.machine.title} ({self.machine.name})",
            "Setup": self.left.name,
            "By": self.left.who,
            "Date": f"{self.made:%Y-%m-%d %H:%M} (UTC{self.made:%z})",
            "Version": f"Cyclogram {__version__}",
            "As found": self.found.name if self.found else "Not recorded",
            "Could not turn as found": self._found if isinstance(self._found, str) else "",
        }
        return {label: printable(text) for label, text in facts.items() if text not in ("", label)}

    @property
    def provenance(self) -> str:
        """Where the numbers come from."""
        sentences = ["Figures and checks are calculated from the settings, not measured."]
        sentences.append(self.machine.provenance)
        if self.preset and self.machine.changes(self.preset.settings):
            sentences.append(f"Preset: {self.preset.name}. {self.preset.note}")
        return " ".join(sentences)

    def origin(self, setting: Setting) -> str:
        """Marks a value that nobody has replaced by one from the real machine."""
        value = self.left.settings[setting.name]
        if value == self.machine.defaults[setting.name]:
            unpublished = "illustrative" if self.machine.illustrative else ""
            return "published" if setting.published else unpublished
        return "preset" if self.preset and value == self.preset.settings[setting.name] else ""
