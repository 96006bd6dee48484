"""The manual keeps up with the command line and the Python interface, and its links lead somewhere."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import jscfa
from jscfa import cli
from jscfa.cli.application import application_for
from jscfa.options import flag_of, option_fields

PROJECT = Path(__file__).parents[1]
README, DOCS = PROJECT / "README.md", PROJECT / "docs"
PAGES = sorted(DOCS.glob("*.md"))


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"^```.*?^```", "", read(page), flags=re.S | re.M)


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags_and_subcommands(command):
    found = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")}
    for name, inner in getattr(command, "commands", {}).items():
        found |= {name, *flags_and_subcommands(inner)}
    return found


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_a_command_has_a_section_with_its_flags(name):
    sections = [section.partition("\n") for section in read(DOCS / "commands.md").split("\n## ")[1:]]
    [text] = [text for heading, _, text in sections if name in heading.split(", ")]
    command = typer.main.get_command(application_for([name])).commands[name]
    # --format is described once, for all, and the flags of a group under `analyze`.
    groups = set() if name == "analyze" else set(re.findall(r"\*(\w+)\*", text))
    grouped = {flag for option in option_fields(groups) for flag in flag_of(option).spellings}
    assert flags_and_subcommands(command) - {"--format", *grouped, *re.findall(r"[\w-]+", text)} == set()


def test_the_python_page_has_every_public_name_and_keyword():
    keywords = {name for function in (jscfa.analyze, jscfa.compare) for name in inspect.signature(function).parameters}
    assert {*jscfa.__all__, *keywords} - set(re.findall(r"\w+", read(DOCS / "python.md"))) == set()


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES} - set(links(README)) == set()


def test_the_example_of_the_readme_has_its_real_output(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(PROJECT / "datasets/examples/gallery", tmp_path / "gallery"))
    blocks = "".join(re.findall(r"```(?:sh|console)(.*?)```", read(README), re.S))
    commands = re.findall(r"^(?:\$ )?jscfa (.*)\n((?:(?!\$ |jscfa ).*\n)*)", blocks, re.M)
    assert [line.split()[0] for line, shown in commands if shown.strip()] == ["unused", "path"]
    for line, shown in commands:
        assert cli.run(shlex.split(line, comments=True)) == 0, line
        printed = capsys.readouterr().out
        assert shown.strip() in ("", printed.strip())
