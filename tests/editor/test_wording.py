"""The editor words a refusal from the error's type and fields, and never from its sentence."""

import pickle

import pytest

from kinematics.editor.progress import progress_of
from kinematics.editor.wording import in_editor_words
from kinematics.errors import InputError, UnderconstrainedError
from kinematics.machine_file import templates
from kinematics.machine_file.errors import FileLocation, MachineFileError, MissingKeyError

TAKE_UP = templates()["take-up"]


@pytest.mark.parametrize(
    ("old", "new", "ending"),
    [
        ('then = "tightening starts"', "", "In Checks, Limits: Choose the moment under 'Until'."),
        ("angle_deg = 90", "", "In Guides: Give its angle, or a point towards which it runs."),
        ("[adjustments]", "[[forces]]\n[adjustments]", "In Loads, Outside forces: Type its size."),
        ('link = "crank"', 'link = "rod"', "or add its pivot to the frame in Links."),
        ('["O", "C"]', '["O"]', "or add a driver. A pin that slides needs a row under Guides."),
        ('"rocker"\nlink', '"eye"\nlink', "row 3: The name 'eye' is taken. Choose another."),
    ],
)
def test_a_refusal_speaks_of_the_tables(old, new, ending):
    assert old in TAKE_UP
    assert progress_of(TAKE_UP.replace(old, new, 1)).missing.endswith(ending)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (UnderconstrainedError("Loose."), "Loose. A pin that slides needs a row under Guides."),
        (InputError("It can still move: or add a driver."), "It can still move: or add a driver."),
        (MissingKeyError("Gone.", keys=("then",)), "Choose the moment under 'Until'."),
        (MissingKeyError("Gone.", keys=("name",)), "Gone."),
        (
            MachineFileError("Bad.", FileLocation("drivers", 2, "cam section 1"), "Write this."),
            "In Drivers, row 2, cam section 1: Bad.",
        ),
    ],
)
def test_the_reader_s_sentences_may_be_reworded(error, words):
    assert in_editor_words(error) == words


def test_an_error_comes_back_whole_from_another_process():
    error = MissingKeyError("Gone.", FileLocation("limits", 2), ("then",))
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), vars(copy)) == ("In [[limits]] number 2: Gone.", vars(error))
