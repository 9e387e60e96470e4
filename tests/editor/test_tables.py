"""The editor's tables agree with the schema."""

import pytest

from kinematics.editor.draft import HEADING
from kinematics.editor.requirement_tables import WHEN
from kinematics.editor.tables import SECTION_TITLES
from kinematics.editor.wording import COLUMN_TITLES, MISSING_KEY_ADVICE
from kinematics.errors import InputError
from kinematics.machine_file import schema
from tests.editor.test_draft import enter, figures, opened, rows, table

# The columns that stand for several keys, or for a part of one.
COMBINED_COLUMNS = {"moves", "how", "turns", "reads", "when", "value", "of", "at", "size"}


def columns(template, key):
    draft = opened(template)
    return {column.key: column for column in table(draft, key).columns(draft.progress.content)}


def test_each_section_has_a_table():
    assert list(SECTION_TITLES) == list(schema.SECTIONS)


@pytest.mark.parametrize("name", schema.ROW_WORDS)
def test_a_column_edits_a_key_of_its_section(name):
    keys = columns("take-up", name).keys() - COMBINED_COLUMNS
    assert keys <= set(schema.SECTIONS[name].allowed_keys())


def test_the_heading_and_the_cam_have_keys_and_laws_of_the_schema():
    assert HEADING.keys() <= set(schema.HEADING_KEYS)
    cam = columns("cam-lever", "cam-0")
    assert cam.keys() <= set(schema.CAM_SECTION_KEYS)
    assert tuple(cam["law"].options) == schema.CHOICES["law"]


@pytest.mark.parametrize(
    ("section", "column"), [(schema.CHANNELS, "reads"), (schema.DRIVERS, "moves")]
)
def test_every_kind_of_channel_and_driver_is_offered(section, column):
    options = columns("take-up", section.name)[column].options
    assert {option.split()[0] for option in options} == set(section.kind_keys)


def test_every_kind_of_event_is_offered_with_its_keys():
    expected = {}
    for kind in schema.EVENTS.kinds:
        for word in schema.CHOICES.get(kind.key, [""]):
            expected[f"{kind.key} {word}".strip()] = set(kind.keys) - {"channel", "during"}
    assert {when: set(condition.first_entries) for when, condition in WHEN.items()} == expected


def test_the_editor_s_words_are_for_keys_that_exist():
    keys = {key for section in schema.SECTIONS.values() for key in section.allowed_keys()}
    assert COLUMN_TITLES.keys() <= keys | set(schema.CAM_SECTION_KEYS)
    assert all(keys.issuperset(missing) for missing in MISSING_KEY_ADVICE)


def test_a_held_lever_a_gear_and_a_path_are_entered():
    draft = opened("take-up")
    enter(draft, "points", name="P", x="-32", y="45")
    enter(draft, "links", name="dial", points="C, P")
    enter(draft, "drivers", moves="link dial", how="held")
    enter(draft, "channels", reads="link dial")
    assert figures(draft)["dial_swing_deg"] == 0
    enter(draft, "drivers", "link dial", how="follows needle", ratio="-2,5")
    assert rows(draft, "drivers")[1]["how"] == "follows needle"
    enter(draft, "channels", reads="path", path="o n")
    assert rows(draft, "channels")[-1]["path"] == "O, N"
    assert figures(draft)["dial_swing_deg"] == pytest.approx(2.5 * 30)
    assert figures(draft)["path_stroke_mm"] == pytest.approx(30)
    with pytest.raises(InputError, match="no point 'Z'"):
        enter(draft, "channels", "O, N", path="O, Z")
    enter(draft, "drivers", "link dial", how="-1")
    assert draft.progress.content["drivers"][1] == {"link": "dial", "ratio": -1}


def test_an_instant_and_a_figure_with_its_limit_are_entered():
    draft = opened("take-up")
    enter(draft, "events", name="up", channel="needle")
    enter(draft, "events", name="loop", channel="needle", when="passes", value="-60", during="up")
    enter(draft, "figures", name="Rise", channel="needle", **{"from": "lowest"})
    enter(draft, "limits", of="figure rise_mm", at_least="2")
    assert figures(draft)["rise_mm"] == pytest.approx(3)
    with pytest.raises(InputError, match="is taken"):
        enter(draft, "figures", name="RISE")
