"""The editor's tables agree with the schema."""

import pytest

from kinematics.editor.draft import HEADING
from kinematics.editor.requirement_tables import WHEN
from kinematics.editor.tables import SECTION_TITLES
from kinematics.editor.wording import COLUMN_TITLES, MISSING_KEY_ADVICE
from kinematics.machine_file import schema
from tests.editor.test_draft import opened, table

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
            expected[f"{kind.key} {word}".strip()] = set(kind.keys) - {"channel"}
    assert {when: set(condition.first_entries) for when, condition in WHEN.items()} == expected


def test_the_editor_s_words_are_for_keys_that_exist():
    keys = {key for section in schema.SECTIONS.values() for key in section.allowed_keys()}
    assert COLUMN_TITLES.keys() <= keys | set(schema.CAM_SECTION_KEYS)
    assert all(keys.issuperset(missing) for missing in MISSING_KEY_ADVICE)
