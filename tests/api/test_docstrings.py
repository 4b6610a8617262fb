"""What `help()` shows of the public interface."""

import doctest
import inspect

import pytest

import bnviz

PUBLIC = {name: getattr(bnviz, name) for name in bnviz.__all__ if not name.endswith("Error")}
METHODS = {
    "Result": ("to_frame", "figure"),
    "RefractorResult": ("to_dict", "figure"),
    "ThresholdMap": ("to_frame", "figure"),
    "StudyReport": ("table", "figure"),
}
PUBLIC |= {f"{owner}.{name}": getattr(PUBLIC[owner], name) for owner, names in METHODS.items() for name in names}


@pytest.mark.parametrize("name", ["bnviz", *PUBLIC])
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC.get(name, bnviz))
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert tried > 0
    assert failed == 0


@pytest.mark.parametrize("name", [name for name in PUBLIC if name != "Network" and name != "StudyReport"])
def test_each_argument_and_field_is_described(name):
    text = inspect.getdoc(PUBLIC[name])
    described = [argument for argument in inspect.signature(PUBLIC[name]).parameters if argument[0] != "_"]
    assert [word for word in described if word != "self" and f"{word}:" not in text and f"`{word}`" not in text] == []
