"""The README and docs/, as a reader sees them: headings, examples, words in code type and links."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.support.synthesis import ROOT

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]


class Example(NamedTuple):
    page: str
    heading: str
    language: str
    text: str


@cache
def _tokens(page):
    return MarkdownIt("commonmark").enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def _under_headings(page):
    heading, tokens = None, _tokens(page)
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            heading = "".join(part.content for part in tokens[at + 1].children)
        yield heading, token


def _parts(page, *types):
    return [part for token in _tokens(page) for part in token.children or () if part.type in types]


def examples(page):
    fences = ((heading, token) for heading, token in _under_headings(page) if token.type == "fence")
    return [Example(page, heading, token.info, token.content) for heading, token in fences]


def code_spans(page):
    return [part.content for part in _parts(page, "code_inline")]


def links(page):
    return [part.attrs.get("href") or part.attrs["src"] for part in _parts(page, "link_open", "image")]


def anchors(page):
    """As GitHub makes them."""
    headings = (heading for heading, token in _under_headings(page) if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def table(page, first_header):
    """The rows of the one table that begins so, each a list of its cells as they are written."""
    tables = []
    for before, token in pairwise(_tokens(page)):
        if token.type == "table_open":
            tables.append([])
        elif token.type == "tr_open":
            tables[-1].append([])
        elif before.type in ("th_open", "td_open"):
            tables[-1][-1].append(token.content)
    [found] = (rows[1:] for rows in tables if rows[0][0] == first_header)
    return found


def quoted_in(cell):
    return re.findall("`(.+?)`", cell)


def runs(page, heading, language):
    """Hands a test the texts of these examples, as its argument `shown`, and notes that it runs them."""

    def mark(test):
        test.runs = [(page, heading, language), *getattr(test, "runs", ())]
        return test

    return mark
