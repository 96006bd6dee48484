"""The cached facts of the library models."""

from jscfa.analysis.compiled_models import compiled_models
from jscfa.rules.models import model_facts


def test_cached_models_are_renumbered_and_survive_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("JSCFA_CACHE", str(tmp_path))
    assert compiled_models(0) == model_facts(0)
    assert compiled_models(12345) == model_facts(12345)
    (entry,) = (tmp_path / "models").iterdir()
    entry.write_bytes(entry.read_bytes()[:-9])
    assert compiled_models(7) == model_facts(7)


def test_a_users_models_are_added(tmp_path):
    extra = tmp_path / "extra.toml"
    extra.write_text('version = 1\n[functions]\nmine = "result = arg0"\n')
    assert "mine" in dict(compiled_models(0, [extra])["native_model"])
    assert "mine" not in dict(compiled_models(0)["native_model"])
