"""What takes a job from one step to another. Each is a widget callback, and one step to undo."""

from kinematics.errors import InputError
from kinematics.job.stages import Job, Stage
from kinematics.model.settings import Role
from pages.session.machine import MachineSession, Settings, in_session
from pages.session.readings import desk_of
from pages.widgets.drafted import without_sheets

SAVE_FIRST = "Save this job first, if you want to keep it."


class Turns:
    """Each takes the job that its button was drawn for, so that a late click does nothing."""

    def __init__(self, bench: MachineSession) -> None:
        self.bench, self.refusal = bench, ""
        self.signing: Job | None = None  # the user wants its report, though it is not right
        self._first: tuple[Stage | None, Settings] = None, {}

    def slid(self) -> Settings:
        """The adjustments as they stood at the first readings, if they have been moved since."""
        bench, first = self.bench, self.bench.job.stages[0]
        if first is not self._first[0]:
            self._first = first, bench.settings
        were = self._first[1] if first.readings else {}
        roles = {name: bench.machine.settings[name].role for name in were}
        moved = {name: it for name, it in were.items() if it != bench.settings[name]}
        return {
            name: it
            for name, it in moved.items()
            if roles[name] is Role.ADJUSTMENT and name != "speed_rpm"
        }

    def take_refusal(self) -> str:
        refusal, self.refusal = self.refusal, ""
        return refusal

    def _begin(self, job: Job, draft: dict[str, str]) -> None:
        """No file or box of the former readings may pass for the next ones."""
        for channel in self.bench.machine.channels:
            desk_of(self.bench, channel).source = None
        self.bench.apply({}, job=job, draft=without_sheets(draft))

    def corrected(self, job: Job, moves: dict[str, float]) -> None:
        try:
            if job is self.bench.job:
                self._begin(job.corrected(moves), self.bench.draft)
        except InputError as error:
            self.refusal = str(error)

    def uncorrected(self) -> None:
        self.bench.apply({}, job=self.bench.job.uncorrected())

    def sign(self, job: Job | None) -> None:
        self.signing = job

    def next_visit(self, job: Job) -> None:
        if job is self.bench.job:
            draft = {entry: text for entry, text in self.bench.draft.items() if entry != "note"}
            self._begin(job.next_visit(self.bench.settings), draft)

    def new_job(self) -> None:
        kept = ("who", "way", "step", "part")
        self._begin(Job(), {entry: it for entry, it in self.bench.draft.items() if entry in kept})

    def drop_reference(self) -> None:
        self.bench.apply({}, job=Job(self.bench.job.stages))


def turns_of(bench: MachineSession) -> Turns:
    return in_session(bench.key("turns"), lambda: Turns(bench))
