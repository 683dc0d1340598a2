"""The examples of the docstrings and of the manual."""

import doctest
import pathlib
import re

import korselt
import pytest

ROOT = pathlib.Path(__file__).parents[2]
PLAIN_ROWS = {"Count", "DhGroup", "Forgery", "HashedBases", "Primality", "Pseudoprime", "RsaKey"}
PLAIN_ROWS |= {"Finding", "Liars", "RankedSet"}


def run(text, name, names):
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("name", sorted(set(korselt.__all__) - PLAIN_ROWS))
def test_each_function_has_an_example_that_holds(name):
    run(getattr(korselt, name).__doc__, name, dict(vars(korselt)))


def test_the_example_of_the_package_holds():
    run(korselt.__doc__, "korselt", dict(vars(korselt)))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_manual_hold(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    run("\n".join(re.findall(r"^```pycon\n(.*?)^```", text, re.MULTILINE | re.DOTALL)), page, {})


def test_the_manual_names_every_public_item():
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in korselt.__all__ if not re.search(rf"`{name}\b", text)] == []
