"""Every command line on a page, in a block or in a sentence, against the command that it names."""

import json
import re
import tomllib
from functools import cache
from importlib.util import find_spec

import botocore.session
from botocore import xform_name
from typer.main import get_command

from gaugeline.cli.main import app
from tests.manual.pages import PAGES, code_spans, examples, quoted_in, table
from tests.manual.terminal import commands_in
from tests.support.synthesis import ROOT

# What the AWS CLI adds to the APIs, by its own reference.
EVERYWHERE = {"--query", "--output"}
RENAMED = {("sns", "subscribe", "--notification-endpoint"): "--endpoint"}
ITS_OWN = {("logs", "tail"): {"--since", "--filter-pattern"}, ("s3", "sync"): set()}


@cache
def lines_of(program):
    """Each as (page, the words after the program's name, whether it is a whole example)."""
    found = []
    for page in PAGES:
        blocks = "\n".join(each.text for each in examples(page) if each.language == "sh").replace("\\\n", " ")
        for line in blocks.splitlines():
            for inner, whole in re.findall(rf"\$\(({program} [^)]*)\)|(?:^|&& )({program} .*)", line):
                found.append((page, commands_in(re.split(" [>&]", inner or whole)[0])[0][1:], True))
        spans = (span for span in code_spans(page) if span.startswith(f"{program} "))
        found += [(page, commands_in(re.sub(r"[][]", "", span))[0][1:], False) for span in spans]
    assert found
    return found


def options_in(words):
    return {word for word in words if re.fullmatch("--[a-z-]+", word)}


@cache
def gaugeline():
    return get_command(app)


def command_named(words):
    """With the words that are left."""
    command = gaugeline()
    while words and hasattr(command, "commands") and words[0].islower() and not words[0].startswith("-"):
        assert words[0] in command.commands, words
        command, words = command.commands[words[0]], words[1:]
    return command, words


def options_of(command):
    own = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    return own.union(["--help"], *map(options_of, getattr(command, "commands", {}).values()))


def test_each_gaugeline_command_exists_and_takes_the_options_shown(monkeypatch):
    monkeypatch.setenv("GAUGELINE_TOKEN", "as the line before sets it")
    for page, words, is_whole in lines_of("gaugeline"):
        command, rest = command_named(words)
        assert options_in(rest) <= options_of(command), (page, words)
        if is_whole:
            command.make_context(command.name, rest)


def test_each_option_that_is_named_by_itself_is_one_of_a_command():
    spans = (span.split() for page in PAGES for span in code_spans(page) if span.startswith("--"))
    assert {option for words in spans for option in options_in(words)} <= options_of(gaugeline())


def test_the_table_of_commands_has_each_one_and_no_other():
    listed = set()
    for cell, _ in table("docs/commands.md", "Command"):
        group = []
        for words in (re.sub(r"[][]", "", span).split() for span in quoted_in(cell)):
            command, rest = command_named(group + words)
            assert options_in(rest) <= options_of(command), words
            listed.add(command)
            # As in "`keys generate`, `add`".
            group = group or (words[:1] if command is not gaugeline().commands[words[0]] else [])
    for command in gaugeline().commands.values():
        assert command in listed or set(getattr(command, "commands", {0: command}).values()) <= listed, (
            command
        )
    named = [word for cell, _ in table("docs/commands.md", "Option of `serve`") for word in quoted_in(cell)]
    assert options_in(" ".join(named).split()) <= options_of(gaugeline().commands["serve"])


def test_each_aws_command_is_an_operation_with_those_parameters():
    """By the SDK's models, from which the AWS CLI makes its commands. Nothing is sent."""
    session = botocore.session.get_session()
    for page, (service, action, *rest), is_whole in lines_of("aws"):
        given = {RENAMED.get((service, action, each), each) for each in options_in(rest)} - EVERYWHERE
        if (service, action) in ITS_OWN:
            assert given <= ITS_OWN[service, action], (page, action)
            continue
        model = session.get_service_model(service)
        operations = {xform_name(name, "-"): name for name in model.operation_names}
        shape = model.operation_model(operations[action]).input_shape
        option_of = {name: f"--{xform_name(name, '-')}" for name in shape.members}
        assert given <= set(option_of.values()), (page, action)
        if is_whole:
            assert given >= {option_of[name] for name in shape.required_members}, (page, action)
            for text in (word for word in rest if word.startswith("{")):
                assert json.loads(text)


def test_each_make_target_and_each_setting_of_it_is_in_the_makefile():
    makefile = (ROOT / "Makefile").read_text()
    for page, words, _ in lines_of("make"):
        for word in words:
            name, is_setting, _ = word.partition("=")
            assert re.search(rf"\$\({name}\)" if is_setting else rf"(?m)^{name}:", makefile), (page, word)


def test_each_extra_script_and_module_exists():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    wanted = {name for _, words, _ in lines_of("pip") for name in re.findall(r"\.\[(\w+)]", " ".join(words))}
    assert wanted <= extras.keys()
    scripts = json.loads((ROOT / "web/package.json").read_text())["scripts"]
    assert {words[1] for _, words, _ in lines_of("npm") if words[0] == "run"} <= scripts.keys()
    assert [words for _, words, _ in lines_of("python") if words[0] == "-m" and not find_spec(words[1])] == []
