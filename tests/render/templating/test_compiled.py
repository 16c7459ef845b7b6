import os

import jinja2
import pytest

from reportgen.render.templating import compiled


def is_compiled(folder, source="{{ 6 * 7 }}", expected="42"):
    """Whether a new process, with its cache in this folder, has to compile the template."""
    cache, calls = compiled._Compiled(), []

    class Counting(jinja2.Environment):
        def compile(self, *arguments):
            calls.append(1)
            return super().compile(*arguments)

    with cache.kept_in(folder):
        environment = Counting(loader=jinja2.DictLoader({"a": source}), bytecode_cache=cache)
        assert environment.get_template("a").render() == expected
    return bool(calls)


def test_a_template_is_compiled_again_only_if_it_or_the_settings_change(tmp_path, monkeypatch):
    assert [is_compiled(tmp_path), is_compiled(tmp_path), is_compiled(None)] == [True, False, True]
    monkeypatch.setattr(compiled, "_settings", lambda: b"another Jinja")
    assert is_compiled(tmp_path)
    assert is_compiled(tmp_path, "{{ 6 * 8 }}", "48")


def test_a_damaged_file_is_not_used(tmp_path):
    is_compiled(tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert is_compiled(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="needs modes")
def test_a_folder_that_others_can_write_to_is_not_used(tmp_path):
    is_compiled(tmp_path)
    tmp_path.chmod(0o777)
    assert is_compiled(tmp_path)
