"""The manual within the app, and the link to it from every view."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machines import NAMES
from pages.views.manual import topics
from pages.views.manual.help_link import PAGE_TOPICS, VIEW_TOPICS, help_address
from pages.views.manual.topics import TopicHeading, TopicPicture, topic_names, topic_pieces
from tests.browser.driver import ROOT

DEVELOPERS_TOPICS = {"architecture", "glossary", "theory", "measurements"}


def pieces_of(topic, kind):
    return [piece for piece in topic_pieces(topic) if isinstance(piece, kind)]


def opened(page, **query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(query)
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


def test_the_contents_list_every_topic_but_those_for_developers():
    listed = [topic for group in topics.CONTENTS.values() for topic in group]
    assert sorted(listed) == sorted(topic_names() - DEVELOPERS_TOPICS)


def test_every_link_leads_to_a_heading_and_every_picture_is_there():
    addresses = {*PAGE_TOPICS.values(), *VIEW_TOPICS.values()}
    addresses |= {help_address(name, "A view of its own") for name in NAMES}
    places = set()
    for topic in topic_names():
        places.add(f"manual?topic={topic}")
        places |= {
            f"manual?topic={topic}#{heading.anchor}" for heading in pieces_of(topic, TopicHeading)
        }
        addresses |= set(re.findall('href="(.*?)"', "".join(pieces_of(topic, str))))
        for picture in pieces_of(topic, TopicPicture):
            assert picture.file.stat().st_size < 150_000, picture.file.name
    assert addresses - places == set()


def test_code_stays_as_it_is_and_a_link_out_of_the_manual_leaves_its_words(tmp_path, monkeypatch):
    code = "```sh\n# a remark\necho [a](b.md)\n```"
    text = f"# Title\n\n{code}\n\n## Release 1.1.0\n\n[`[x]`](b.md#c), [up](#d), [out](../e.md)\n"
    (tmp_path / "a.md").write_text(text, encoding="utf-8")
    monkeypatch.setattr(topics, "DOCS_FOLDER", tmp_path)
    title, first, heading, second = topic_pieces("a")
    assert (title.title, first, heading.anchor) == ("Title", code, "release-110")
    assert second == (
        '<a href="manual?topic=b#c" target="_self">`[x]`</a>, '
        '<a href="manual?topic=a#d" target="_self">up</a>, out'
    )


@pytest.mark.parametrize(
    ("topic", "title", "warnings"), [("tune", "Tuning", 0), ("../README", "Getting started", 1)]
)
def test_the_address_names_the_topic(topic, title, warnings):
    app = opened("manual", topic=topic)
    assert (app.title[0].value, len(app.warning)) == (title, warnings)


def test_help_leads_to_the_topic_of_the_open_view():
    links = opened("tensioner", view="Tune").get("link_button")
    assert [link.proto.url for link in links] == ["manual?topic=tune"]
    assert help_address("winder", "Bobbin") == "manual?topic=winder"
    assert help_address("hall", "Motion") == "manual?topic=hall"
