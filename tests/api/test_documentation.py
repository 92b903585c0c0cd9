"""The public interface's docstrings name every parameter, and their examples run."""

import doctest
import inspect
import pydoc
import re
import shutil
from pathlib import Path

import pytest

import feedin
from feedin.api.result import methods
from tests.cases import EXAMPLES


def public_objects():
    """Return each public function, class, method and property, by its name."""
    objects = {name: getattr(feedin, name) for name in feedin.__all__ if name != "FeedinError"}
    # The attribute is the subpackage of the same name, once that is loaded.
    objects["methods"] = methods
    for kind in (feedin.Workspace, feedin.Answer, feedin.Result):
        for name in dir(kind):
            if not name.startswith("_"):
                objects[f"{kind.__name__}.{name}"] = getattr(kind, name)
    return objects


PUBLIC = public_objects()
NEED_A_WORKSPACE = [
    name for name in PUBLIC if re.search(">>> .*workspace", inspect.getdoc(PUBLIC[name]))
]
NEED_NO_WORKSPACE = [name for name in PUBLIC if name not in NEED_A_WORKSPACE]


def run_examples(name, **variables):
    """Run one docstring's examples, with the names that the site's reference says they have."""
    names = {"feedin": feedin, "Path": Path, **variables}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert runner.run(test, out=report.append).failed == 0, "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_each_parameter_the_result_and_an_example(name):
    public = PUBLIC[name]
    docstring = inspect.getdoc(public)
    assert ">>> " in docstring
    if not inspect.isclass(public):
        assert "return" in docstring.lower()
    if callable(public):
        parameters = set(inspect.signature(public).parameters) - {"self"}
        documented = set(re.findall(r"(?m)^    \**([a-z_]+): ", docstring))
        assert parameters <= documented


@pytest.mark.parametrize("name", NEED_NO_WORKSPACE)
def test_an_example_runs(name, monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    run_examples(name)


@pytest.mark.slow
@pytest.mark.parametrize("name", NEED_A_WORKSPACE)
def test_an_example_runs_on_a_workspace(name, own, monkeypatch):
    shutil.copytree(EXAMPLES, own.home.parent / "examples")
    monkeypatch.chdir(own.home.parent)
    run_examples(name, workspace=feedin.open_workspace("workspace"))


def test_help_shows_a_methods_own_parameters_and_docstring():
    workspace = feedin.open_workspace("no-such-workspace", create=True)
    parameters = inspect.signature(workspace.rate).parameters
    assert list(parameters) == ["technology", "kw", "on", "option"]
    page = pydoc.render_doc(feedin.Workspace, renderer=pydoc.plaintext)
    assert re.search(r"rate\(\W*self,\W+technology: str,", page)
    assert "kw: The plant's size in kW." in page
