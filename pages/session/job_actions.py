"""The widget callbacks that take a job from one step to another."""

from kinematics.errors import InputError
from kinematics.job.stages import Job, Stage
from kinematics.model.settings import Role
from pages.session.draft_entries import PAGE_CHOICES, without_sheets
from pages.session.machine import MachineSession
from pages.session.readings import readings_state_of
from pages.session.results import Settings
from pages.session.storage import in_session


class JobActions:
    """Moves a session's job on. Each change of the job is one step to undo.

    An action that takes a job gets the one that its button was drawn for, so that a late or
    second click does nothing.
    """

    def __init__(self, session: MachineSession) -> None:
        self.session = session
        self.refusal = ""  # why the last action failed, until the page has said so
        self.job_to_sign: Job | None = None  # the user wants its report, though it is not right
        self._first_stage: Stage | None = None
        self._settings_at_first_stage: Settings = {}

    def sliders_moved(self) -> Settings:
        """Give the adjustments that were changed since the first readings, as they stood then.

        Call it at every run of the view, as that is when it notes the settings of new readings.
        """
        session = self.session
        first_stage = session.job.stages[0]
        if first_stage is not self._first_stage:
            self._first_stage = first_stage
            self._settings_at_first_stage = session.settings
        if not first_stage.readings:
            return {}
        moved = {}
        for name, value in self._settings_at_first_stage.items():
            is_adjustment = session.machine.settings[name].role is Role.ADJUSTMENT
            # The speed does not change what a gauge reads.
            if is_adjustment and name != "speed_rpm" and value != session.settings[name]:
                moved[name] = value
        return moved

    def pop_refusal(self) -> str:
        """Give the reason why the last action failed, once."""
        refusal = self.refusal
        self.refusal = ""
        return refusal

    def record_correction(self, job: Job, moves: dict[str, float]) -> None:
        """Close the last stage, as the machine has been changed by `moves` or in an unknown way."""
        if job is not self.session.job:
            return
        try:
            self._begin_measuring(job.corrected(moves), self.session.draft)
        except InputError as error:
            self.refusal = str(error)

    def take_back_correction(self) -> None:
        """Open the last stage again, as the machine was not changed after all."""
        self.session.apply({}, job=self.session.job.uncorrected())

    def sign(self, job: Job | None) -> None:
        """Go on to the report of a job whose machine is not right. None goes back to correcting."""
        self.job_to_sign = job

    def start_next_visit(self, job: Job) -> None:
        """Start a job that has the last readings as its reference, and no note yet."""
        if job is self.session.job:
            draft = {entry: text for entry, text in self.session.draft.items() if entry != "note"}
            self._begin_measuring(job.next_visit(self.session.settings), draft)

    def start_new_job(self) -> None:
        """Start an empty job. Only the fitter's name and the arrangement of the page stay."""
        kept = {"who", *PAGE_CHOICES}
        draft = {entry: text for entry, text in self.session.draft.items() if entry in kept}
        self._begin_measuring(Job(), draft)

    def drop_reference(self) -> None:
        """Judge the readings against the model alone, and not against the last visit."""
        self.session.apply({}, job=Job(self.session.job.stages))

    def _begin_measuring(self, job: Job, draft: dict[str, str]) -> None:
        """Take a job and a draft, so that no file or box of the last readings passes for new."""
        for channel in self.session.machine.channels:
            readings_state_of(self.session, channel).source = None
        self.session.apply({}, job=job, draft=without_sheets(draft))


def job_actions_of(session: MachineSession) -> JobActions:
    """Give the one `JobActions` of a session."""
    return in_session(session.key("job-actions"), lambda: JobActions(session))
