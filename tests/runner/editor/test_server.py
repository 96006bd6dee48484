"""`jscfa lsp`, driven by a real client."""

import asyncio
import subprocess
import sys
from contextlib import asynccontextmanager

import psutil
import pytest
from extractor.projects import write
from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

from jscfa.editor.messages import FEW_FUNCTIONS

MAIN = """\
import { run } from "./lib.js";
function first() { return "one"; }
function second() { return 2; }
/* 😀 */ const got = run(first);
[][0]();
"""
LIB = "export function run(job) { /* 🎉🎉 */ return job(); }\n"
FILES = {"package.json": {"type": "module", "bin": "main.js"}, "main.js": MAIN, "lib.js": LIB}
WIDTHS = {"utf-8": lambda text: len(text.encode()), "utf-16": lambda text: len(text.encode("utf-16-le")) // 2}


class Editor:
    def __init__(self, client, root, encoding):
        self.client, self.root, self._width = client, root, WIDTHS[encoding]
        self.texts, self._version = {"main.js": MAIN, "lib.js": LIB}, 0

    def uri(self, name):
        return (self.root / name).as_uri()

    def at(self, name, word):
        """Where `word` first occurs."""
        *lines, last = self.texts[name][: self.texts[name].index(word)].split("\n")
        return types.Position(len(lines), self._width(last))

    def place(self, name, word):
        return types.TextDocumentIdentifier(self.uri(name)), self.at(name, word)

    def open(self, name):
        document = types.TextDocumentItem(self.uri(name), "javascript", self._version, self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(document))

    def replace(self, name, old, new):
        start = self.at(name, old)
        span = types.Range(start, types.Position(start.line, start.character + self._width(old)))
        self.texts[name], self._version = self.texts[name].replace(old, new, 1), self._version + 1
        document = types.VersionedTextDocumentIdentifier(self._version, self.uri(name))
        change = types.TextDocumentContentChangePartial(span, new)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    async def noted(self, name, *codes):
        """The diagnostics, once they have those codes and this text."""
        await until(lambda: sorted({each.code for each in self.client.diagnostics.get(self.uri(name), ())}) == [*codes])
        return {each.code: each for each in self.client.diagnostics[self.uri(name)]}

    async def hover(self, name, word):
        found = await self.client.text_document_hover_async(types.HoverParams(*self.place(name, word)))
        return found and (found.contents.value.split("\n")[1:-1], found.range.start)

    async def targets(self, name, word):
        found = await self.client.text_document_implementation_async(
            types.ImplementationParams(*self.place(name, word))
        )
        return [(each.uri, each.range.start) for each in found or ()]

    async def item(self, name, word):
        params = types.CallHierarchyPrepareParams(*self.place(name, word))
        [item] = await self.client.text_document_prepare_call_hierarchy_async(params)
        return item

    async def callees(self, item):
        found = await self.client.call_hierarchy_outgoing_calls_async(types.CallHierarchyOutgoingCallsParams(item))
        return [(call.to.name, call.to.selection_range.start, call.from_ranges[0].start) for call in found]

    async def callers(self, item):
        found = await self.client.call_hierarchy_incoming_calls_async(types.CallHierarchyIncomingCallsParams(item))
        return [(call.from_.name, call.from_ranges[0].start) for call in found]


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.02)


@asynccontextmanager
async def editing(root, encoding, *arguments, has_folder=True):
    client = await ClientServerConfig([sys.executable, "-P", "-m", "jscfa", "lsp", *arguments]).start()
    capabilities = client_capabilities("neovim")
    capabilities.general = types.GeneralClientCapabilities(position_encodings=[encoding])
    try:
        await client.initialize_session(
            types.InitializeParams(capabilities, root_uri=root.as_uri() if has_folder else None)
        )
        yield Editor(client, root, encoding)
        processes = psutil.Process(client._server.pid).children(recursive=True)
        await client.shutdown_session()
        assert client._server.returncode == 0
        await until(lambda: not any(each.is_running() and each.status() != "zombie" for each in processes))
    finally:
        if client._server.returncode is None:
            client._server.kill()
        await client.stop()


@pytest.mark.asyncio
async def test_answers_follow_a_buffer_and_outlast_a_syntax_error(tmp_path):
    async with editing(write(tmp_path, FILES), "utf-16") as editor:
        at, main = editor.at, editor.uri("main.js")
        editor.open("main.js")
        run = await editor.item("lib.js", "run")
        assert await editor.callees(run) == [("first", at("main.js", "first"), at("lib.js", "job()"))]
        assert await editor.callers(run) == [("<module>", types.Position(3, 21))]
        assert await editor.hover("main.js", "got") == (["got: string", '  "one"'], types.Position(3, 15))
        notes = await editor.noted("main.js", "dead", "unresolved")
        assert (notes["dead"].range.start, [*notes["dead"].tags]) == (at("main.js", "function second"), [1])
        assert (notes["unresolved"].range.start, notes["unresolved"].severity) == (at("main.js", "[][0]"), 3)

        editor.replace("main.js", "run(first)", "/* 😀 */ run(second)")
        await until(lambda: any("first" in each.message for each in editor.client.diagnostics[main]))
        assert await editor.callees(run) == [("second", at("main.js", "second"), at("lib.js", "job()"))]
        assert await editor.callers(run) == [("<module>", types.Position(3, 30))]
        assert await editor.hover("main.js", "got") == (["got: number", "  2"], types.Position(3, 15))

        editor.replace("main.js", "function first", "\f\nlet = = (half\nfunction first")
        notes = await editor.noted("main.js", "dead", "syntax", "unresolved")
        assert notes["dead"].range.start == at("main.js", "function first") == types.Position(3, 0)
        assert await editor.targets("lib.js", "job()") == [(main, at("main.js", "second"))]
        lines, start = await editor.hover("main.js", "got")
        assert (lines, start) == (["got: number", "  2", "From before the latest edit."], types.Position(5, 15))
        assert await editor.hover("main.js", "half") is None

        assert (tmp_path / "main.js").read_text() == MAIN
        reports = next(iter(editor.client.progress_reports.values()))
        assert [reports[0].kind, reports[-1].kind] == ["begin", "end"]
        assert any(each.message.startswith("Solving") for each in reports[1:-1])


@pytest.mark.asyncio
async def test_it_follows_the_disk_and_recovers_from_failures(tmp_path):
    root = write(tmp_path / "a b#%é", FILES)
    async with editing(root, "utf-8", "--no-values") as editor:
        editor.open("main.js")
        await editor.noted("main.js", "dead", "unresolved")
        assert await editor.callers(await editor.item("main.js", "first")) == [("run", types.Position(0, 49))]

        write(root, {"jscfa.toml": "version ="})
        await until(lambda: editor.client.messages)
        assert "jscfa.toml: not valid TOML" in editor.client.messages[0].message
        assert await editor.targets("main.js", "run(") == [(editor.uri("lib.js"), types.Position(0, 16))]
        write(root, {"jscfa.toml": 'version = 1\nignore = ["main.js:second"]'})
        await editor.noted("main.js", "unresolved")

        [worker] = psutil.Process(editor.client._server.pid).children()
        worker.kill()
        await until(lambda: len(editor.client.messages) == 2)
        editor.replace("main.js", "[][0]()", "function idle() {}")
        await editor.noted("main.js", "dead")
        editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.place("main.js", "run")[0]))
        await editor.noted("main.js")


@pytest.mark.asyncio
async def test_a_large_program_without_a_folder_starts_at_the_open_files(tmp_path):
    write(tmp_path, FILES | {"lib.js": LIB + "(() => {});" * FEW_FUNCTIONS})
    async with editing(tmp_path, "utf-16", has_folder=False) as editor:
        assert await editor.hover("main.js", "got") is None
        editor.open("main.js")
        assert await editor.targets("lib.js", "job()") == [(editor.uri("main.js"), editor.at("main.js", "first"))]
        await editor.noted("main.js", "dead", "unresolved")
        assert await editor.hover("lib.js", "job()") is None
        editor.open("lib.js")
        lines, _ = await editor.hover("lib.js", "job()")
        assert lines[:2] == ["job: function", "  function first at main.js:2"]


def test_without_the_extra_it_says_what_to_install():
    code = "import sys; sys.modules['pygls'] = None; from jscfa.cli import main; main()"
    run = subprocess.run([sys.executable, "-P", "-c", code, "lsp"], capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr == "error: the language server needs the extra `editor`: pip install 'jscfa[editor]'\n"
