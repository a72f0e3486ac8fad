"""A program written against a release keeps working: nothing in public_surface.txt may disappear."""

import re

import pytest

import hidimo
from hidimo.api import catalogue
from hidimo.cli.main import main
from tests.support import ROOT
from tests.surface import listed, surface

DOCS = ROOT / "docs"


def test_nothing_listed_has_disappeared():
    assert sorted(listed() - surface()) == []


def test_nothing_is_public_by_accident():
    assert sorted(surface() - listed()) == [], "If these are meant to last, run python -m tests.surface"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ([], "resume report interact notebooks -m --multirun -cd --config-dir -cn --config-name -c --cfg"),
        (["report"], "--output --indicator --baseline --test --statistic"),
    ],
)
def test_the_commands_and_flags_remain(command, words, capsys):
    try:
        main([*command, "--help"])
    except SystemExit as exit:
        assert exit.code == 0
    assert set(words.split()) <= set(re.findall(r"[\w-]+", capsys.readouterr().out))


def test_the_reference_names_every_public_name_and_option():
    words = set(re.findall(r"\w+", (DOCS / "reference.md").read_text()))
    groups = ("strategy", "solver", "executor", "experiment")
    names = {
        *hidimo.__all__,
        *hidimo.problems.__all__,
        *(name for group in groups for name in catalogue.options(group)),
    }
    assert sorted(names - words) == []
