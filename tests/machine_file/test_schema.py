"""The parser and the manual agree with the schema."""

import re
from pathlib import Path

import pytest

from kinematics.cad_import import links
from kinematics.errors import InputError
from kinematics.machine_file import machine_from, schema
from kinematics.machine_file.channels import READERS
from tests.machine_file.files import changed

MANUAL = (Path(__file__).parents[2] / "docs/machine-file.md").read_text(encoding="utf-8")


def manual_tables():
    """The rows of the table under each title, as lists of cells."""
    tables = {}
    for title, text in re.findall(r"(?ms)^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", MANUAL):
        lines = [line for line in text.splitlines() if line.startswith("|")]
        if lines:
            tables[title.strip("`")] = [line.strip("| ").split(" | ") for line in lines[2:]]
    return tables


def name_in(cell):
    return cell.strip("◆*` ")


def key_tables():
    return {title: rows for title, rows in manual_tables().items() if title != "Sections"}


def test_the_manual_lists_the_sections_with_their_sizes():
    listed = [(name_in(header), int(size)) for header, _, size in manual_tables()["Sections"]]
    assert listed == [(section.header, section.max_count) for section in schema.SECTIONS.values()]


def test_the_manual_names_exactly_the_keys():
    expected = {"The heading": schema.HEADING_KEYS, "cam": schema.CAM_SECTION_KEYS}
    for section in schema.SECTIONS.values():
        if section.allowed_keys():
            expected[section.header] = section.allowed_keys()
    named = {title: sorted(name_in(key) for key, _ in rows) for title, rows in key_tables().items()}
    assert named == {title: sorted(keys) for title, keys in expected.items()}


@pytest.mark.parametrize("section", schema.SECTIONS.values(), ids=schema.SECTIONS)
def test_the_manual_marks_exactly_the_kinds(section):
    rows = key_tables().get(section.header, [])
    assert tuple(name_in(key) for key, _ in rows if "◆" in key) == section.kind_keys


def test_the_manual_names_exactly_the_choices():
    named = {}
    for rows in key_tables().values():
        for key, meaning in rows:
            words = re.findall(r'`"([^"]+)"`', meaning)
            if words:
                named[name_in(key)] = tuple(words)
    assert named == schema.CHOICES


def test_each_kind_of_channel_has_its_reading_function():
    assert set(READERS) == set(schema.CHANNELS.kind_keys)


@pytest.mark.parametrize("kind", schema.EVENTS.kinds, ids=schema.EVENTS.kind_keys)
def test_each_kind_of_event_is_read(kind):
    event = dict.fromkeys(kind.keys, 5)
    for key in event.keys() & schema.CHOICES.keys():
        event[key] = schema.CHOICES[key][0]
    if "channel" in event:
        event["channel"] = "eye"
    if "during" in event:
        event |= {"passes": 30, "during": "rising"}
    rising = {"name": "rising", "channel": "eye", "moving": "up"}
    text = changed("take-up", events=[{"name": "trial", **event}, rising], limits=None)
    assert "trial_deg" in machine_from(text).figures


def test_a_key_of_another_kind_is_refused():
    event = {"name": "trial", "channel": "eye", "below": 1, "within": 1}
    with pytest.raises(InputError, match="There is no entry 'within'"):
        machine_from(changed("take-up", events=[event], limits=None))


def test_a_sketch_may_be_as_large_as_a_file():
    assert schema.LINKS.max_count == links.MAX_LINKS
    assert schema.POINTS.max_count == links.MAX_POINTS
