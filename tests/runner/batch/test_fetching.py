import functools
import http.server
import shutil
import subprocess
import tarfile
import threading

import pytest
from repositories import write_files, write_tarball

import jscfa
from jscfa import JscfaError, cli
from jscfa.batch import sources, tarballs
from jscfa.batch.git import Remote

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


@pytest.mark.parametrize(
    ("text", "name", "kind"),
    [
        ("./a/b/", "a/b", "path"),
        ("a-1.0.tgz", "a-1.0.tgz", "path"),
        ("--upload-pack=x", "--upload-pack=x", "path"),
        ("ext::sh -c x", "ext::sh -c x", "path"),
        ("git@example.test:a/b.git", "git@example.test:a/b.git", "git"),
        ("git+ssh://git@example.test/a#v1", "git+ssh://git@example.test/a#v1", "git"),
        ("https://token@example.test/a.git", "https://example.test/a.git", "git"),
        ("https://me:secret@example.test/a.git", "https://example.test/a.git", "git"),
        ("https://example.test/@a/-/a-1.0.tgz?x=1", "https://example.test/@a/-/a-1.0.tgz?x=1", "download"),
    ],
)
def test_names_and_kinds(text, name, kind):
    assert sources.parse_source(text)[:2] == (name, kind)


def test_the_top_folder_of_a_tarball_is_its_root(tmp_path):
    archive = write_tarball(tmp_path / "a.tgz", {"package/index.js": "1", "./package/lib/a.js": "2"})
    assert files_in(tarballs.unpack(archive, tmp_path / "out")) == ["index.js", "lib/a.js"]


@pytest.mark.parametrize(
    "name", ["../evil.js", "package/../../evil.js", "{tmp}/evil.js", "a\\..\\..\\evil.js", "C:e.js"]
)
def test_a_member_cannot_name_a_place_outside(tmp_path, name):
    archive = write_tarball(tmp_path / "a.tgz", {name.format(tmp=tmp_path): "1"})
    with pytest.raises(JscfaError, match="outside its folder"):
        tarballs.unpack(archive, tmp_path / "out")
    assert files_in(tmp_path) == ["a.tgz"]


@pytest.mark.parametrize("link_type", [tarfile.SYMTYPE, tarfile.LNKTYPE])
def test_links_are_not_made_or_written_through(tmp_path, link_type):
    outside = write_files(tmp_path / "outside", {"kept.js": "kept"})
    links = [tarfile.TarInfo(name) for name in ("p/folder", "p/file.js", "p/read.js")]
    for link, target in zip(links, (outside, outside / "kept.js", outside / "kept.js"), strict=True):
        link.type, link.linkname = link_type, str(target)
    archive = write_tarball(tmp_path / "a.tgz", {"p/folder/new.js": "new", "p/file.js": "changed"}, links)
    assert files_in(tarballs.unpack(archive, tmp_path / "out")) == ["file.js", "folder/new.js"]
    assert files_in(outside) == ["kept.js"]
    assert (outside / "kept.js").read_text() == "kept"


@pytest.mark.parametrize(("limit", "message"), [("MAX_BYTES", "more than 3 bytes"), ("MAX_FILES", "more than 3 files")])
def test_a_tarball_is_bounded(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(sources, limit, 3)
    with pytest.raises(JscfaError, match=message):
        tarballs.unpack(write_tarball(tmp_path / "a.tgz", dict.fromkeys("abcde", "1")), tmp_path / "out")
    assert files_in(tmp_path / "out") == ["a", "b", "c"]


def test_a_cut_tarball_is_an_error(tmp_path):
    archive = write_tarball(tmp_path / "a.tgz", {"a.js": str(list(range(9999)))})
    archive.write_bytes(archive.read_bytes()[:5000])
    with pytest.raises(JscfaError, match="whole tarball"):
        tarballs.unpack(archive, tmp_path / "out")


def test_downloads(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    archive = write_tarball(tmp_path / "a.tgz", {"a.js": "1"})
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        try:
            tarballs.download(f"{url}/a.tgz", tmp_path / "copy")
            assert (tmp_path / "copy").read_bytes() == archive.read_bytes()
            with pytest.raises(JscfaError, match="cannot download: HTTP Error 404"):
                tarballs.download(f"{url}/b.tgz", tmp_path / "copy")
            monkeypatch.setattr(sources, "MAX_BYTES", 10)
            with pytest.raises(JscfaError, match="more than 10 bytes"):
                tarballs.download(f"{url}/a.tgz", tmp_path / "copy")
        finally:
            server.shutdown()


def git(folder, *arguments):
    command = ["git", "-C", folder, "-c", "user.name=a", "-c", "user.email=a@example.test", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def commit(folder, files):
    git(write_files(folder, files), "init", "-q")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "change")
    return git(folder, "rev-parse", "HEAD")


@needs_git
def test_a_checkout_runs_no_hook_or_filter_and_makes_no_link(tmp_path, monkeypatch):
    origin, ran = tmp_path / "origin", tmp_path / "ran"
    origin.mkdir()
    (origin / "link.js").symlink_to(tmp_path / "config")
    head = commit(origin, {".gitattributes": "*.js filter=mark\n", "a.js": "f()"})
    hooks = dict.fromkeys(("post-checkout", "post-index-change", "reference-transaction"), f"#!/bin/sh\ntouch {ran}\n")
    for hook in write_files(tmp_path / "hooks", hooks).iterdir():
        hook.chmod(0o755)
    settings = f'[core]\nhooksPath = {tmp_path / "hooks"}\n[filter "mark"]\nsmudge = "touch {ran}; cat"\n'
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(write_files(tmp_path, {"config": settings}) / "config"))

    assert Remote(origin.as_uri(), tmp_path).check_out(tmp_path / "out") == head
    assert (tmp_path / "out" / "a.js").read_text() == "f()"
    assert not (tmp_path / "out" / "link.js").is_symlink()
    assert not ran.exists()
    git(tmp_path, "clone", origin, "plain")
    assert ran.exists(), "a plain clone does run them"


@needs_git
def test_refs_and_changes(tmp_path, monkeypatch):
    origin = tmp_path / "origin"
    first = commit(origin, {"a.js": "1"})
    git(origin, "tag", "-am", "first", "v1")
    before = {ref: Remote(origin.as_uri() + ref, tmp_path).state() for ref in ("", "#v1")}
    commit(origin, {"a.js": "22"})
    assert Remote(origin.as_uri(), tmp_path).state() != before[""]
    assert Remote(f"{origin.as_uri()}#v1", tmp_path).state() == before["#v1"]
    for ref in ("v1", first):
        (scratch := tmp_path / ref).mkdir()
        assert Remote(f"{origin.as_uri()}#{ref}", scratch).check_out(scratch / "out") == first
        assert (scratch / "out" / "a.js").read_text() == "1"
    with pytest.raises(JscfaError, match="no branch or tag 'v2'"):
        Remote(f"{origin.as_uri()}#v2", tmp_path).state()
    with pytest.raises(JscfaError, match=r"git: .*does not appear to be a git repository"):
        Remote((tmp_path / "absent").as_uri(), tmp_path).state()
    monkeypatch.setattr(sources, "MAX_BYTES", 1)
    with pytest.raises(JscfaError, match="more than 1 bytes"):
        Remote(origin.as_uri(), tmp_path).check_out(tmp_path / "out")


@needs_git
@pytest.mark.parametrize(
    "url",
    ["ext::touch {ran}", "ext://touch {ran}", "--upload-pack=touch {ran}", "file://{tmp}#--upload-pack=touch {ran}"],
)
def test_a_url_cannot_name_a_program(tmp_path, monkeypatch, url):
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "ext:file")
    with pytest.raises(JscfaError):
        Remote(url.format(ran=tmp_path / "ran", tmp=tmp_path), tmp_path).state()
    assert not (tmp_path / "ran").exists()


@needs_git
def test_a_repository_may_use_sha256(tmp_path):
    git(tmp_path, "init", "-q", "--object-format=sha256", "origin")
    head = commit(tmp_path / "origin", {"a.js": "1"})
    for number, ref in enumerate(["", f"#{head}"]):
        assert Remote((tmp_path / "origin").as_uri() + ref, tmp_path).check_out(tmp_path / str(number)) == head
        assert files_in(tmp_path / str(number)) == ["a.js"]
    assert len(head) == 64


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_list_may_be_saved_in_any_way(tmp_path, encoding):
    (tmp_path / "list").write_bytes("# mine\r\n./café\r\n\r\n b.tgz \r\n".encode(encoding))
    assert sources.read_list(tmp_path / "list") == ["./café", "b.tgz"]


def test_a_gitignore_in_a_tarball_means_nothing(tmp_path):
    archive = write_tarball(tmp_path / "a.tgz", {"p/.gitignore": "dist", "p/dist/a.js": "", "p/b.js": ""})
    assert cli.run(["batch", str(archive), "-o", str(tmp_path / "batch")]) == 0
    with jscfa.load(tmp_path / "batch") as results:
        assert list(results.files.path) == ["b.js", "dist/a.js"]
