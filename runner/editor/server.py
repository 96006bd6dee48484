"""The language server's side of the protocol."""

import asyncio
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from jscfa import __version__
from jscfa.editor.analysis import Analysis
from jscfa.editor.documents import Documents, View, path_of
from jscfa.editor.hover import hover
from jscfa.editor.navigation import Navigation
from jscfa.editor.notes import notes, syntax_note
from jscfa.editor.snapshot import Snapshot
from jscfa.extractor.file_types import is_source
from jscfa.options import Options
from jscfa.wording import printable

_AtPosition = types.HoverParams | types.ImplementationParams | types.CallHierarchyPrepareParams


def serve(options: Options, has_paths: bool, may_add_values: bool) -> int:
    """Without paths of its own, it analyses the editor's folders. Gives the exit status."""
    server = _Server(options, has_paths, may_add_values)
    try:
        # pygls closes its stream at the end.
        server.lsp.start_io(stdout=os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    finally:
        server.analysis.stop()
    return 0 if server.was_shut_down else 1


class _Connection(LanguageServer):
    def shutdown(self) -> None:
        """pygls would wait for the thread that reads the input, which a signal does not end."""
        self.thread_pool.shutdown(wait=False)


class _ProgressBar:
    """Shows the steps of one update at a time."""

    def __init__(self, lsp: LanguageServer) -> None:
        self._lsp, self._numbers = lsp, count(1)
        self._steps: asyncio.Queue[str | None] | None = None
        self._showing: set[asyncio.Task[None]] = set()

    def report(self, text: str) -> None:
        window = self._lsp.client_capabilities.window
        if not (window and window.work_done_progress):
            return
        if self._steps is None:
            self._steps = asyncio.Queue()
            self._showing.add(task := asyncio.create_task(self._show(self._steps)))
            task.add_done_callback(self._showing.discard)
        self._steps.put_nowait(printable(text))

    def end(self) -> None:
        if self._steps is not None:
            self._steps.put_nowait(None)
        self._steps = None

    async def _show(self, steps: asyncio.Queue[str | None]) -> None:
        progress, token = self._lsp.work_done_progress, f"jscfa-{next(self._numbers)}"
        with suppress(JsonRpcException):  # The editor may refuse.
            await progress.create_async(token)
            progress.begin(token, types.WorkDoneProgressBegin("Analysing", message=await steps.get()))
            while (step := await steps.get()) is not None:
                progress.report(token, types.WorkDoneProgressReport(message=step))
            progress.end(token, types.WorkDoneProgressEnd())
            progress.tokens.pop(token, None)


class _Server:
    def __init__(self, options: Options, has_paths: bool, may_add_values: bool) -> None:
        self.lsp = _Connection("jscfa", __version__)
        self.was_shut_down = False
        self._options, self._has_paths = options, has_paths
        self._documents, self._bar = Documents(), _ProgressBar(self.lsp)
        self.analysis = Analysis(self, self._unsaved, may_add_values)
        self._error: str | None = None
        self._published: dict[str, types.PublishDiagnosticsParams] = {}
        self._on_notice(types.INITIALIZED, self._initialized)
        self._on_notice(types.SHUTDOWN, self._shut_down)
        self._on_notice(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, lambda _: self._follow())
        self._on_notice(types.TEXT_DOCUMENT_DID_OPEN, self._opened)
        self._on_notice(types.TEXT_DOCUMENT_DID_CHANGE, self._changed)
        self._on_notice(types.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        self._at_position(types.TEXT_DOCUMENT_HOVER, self._hover)
        self._at_position(types.TEXT_DOCUMENT_IMPLEMENTATION, self._navigating(Navigation.implementations))
        self._at_position(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, self._navigating(Navigation.prepare))
        self._of_item(types.CALL_HIERARCHY_INCOMING_CALLS, Navigation.incoming)
        self._of_item(types.CALL_HIERARCHY_OUTGOING_CALLS, Navigation.outgoing)

    # pygls sets attributes on a handler, so it cannot take a method.

    def _on_notice(self, method: str, handle: Callable[[Any], None]) -> None:
        self.lsp.feature(method)(lambda params: handle(params))

    def _at_position(self, method: str, answer: Callable[[Snapshot, View, int], object]) -> None:
        @self.lsp.feature(method)
        async def _(params: _AtPosition) -> object:
            path = path_of(params.text_document.uri) or ""
            asked_of = self._documents.buffers.get(path)
            snapshot = await self.analysis.latest(path if asked_of else None)
            if snapshot is None or self._documents.buffers.get(path) is not asked_of:
                return None  # The position may mean something else by now.
            view = self._documents.view_of(snapshot, params.text_document.uri)
            offset = view and view.offset(params.position)
            return None if view is None or offset is None else answer(snapshot, view, offset) or None

    def _of_item(self, method: str, answer: Callable[[Navigation, types.CallHierarchyItem], object]) -> None:
        @self.lsp.feature(method)
        async def _(params: types.CallHierarchyIncomingCallsParams | types.CallHierarchyOutgoingCallsParams) -> object:
            snapshot = await self.analysis.latest()
            return snapshot and answer(Navigation(snapshot, self._documents), params.item)

    def _navigating(self, answer: Callable[[Navigation, View, int], object]) -> Callable[[Snapshot, View, int], object]:
        return lambda snapshot, view, offset: answer(Navigation(snapshot, self._documents), view, offset)

    def _hover(self, snapshot: Snapshot, view: View, offset: int) -> types.Hover | None:
        able = self.lsp.client_capabilities.text_document
        formats = (able and able.hover and able.hover.content_format) or ()
        return hover(snapshot, view, offset, self.analysis.is_stale, types.MarkupKind.Markdown in formats)

    # What the editor tells

    def _initialized(self, _: types.InitializedParams) -> None:
        encoding = self.lsp.workspace.position_encoding
        self._documents.units = types.PositionEncodingKind(encoding or "utf-16").value
        self._follow()

    def _shut_down(self, _: None) -> None:
        self.was_shut_down = True
        self.analysis.stop()

    def _opened(self, params: types.DidOpenTextDocumentParams) -> None:
        self._documents.open(params.text_document)
        self._follow()

    def _changed(self, params: types.DidChangeTextDocumentParams) -> None:
        self._documents.change(params)
        self._follow()

    def _closed(self, params: types.DidCloseTextDocumentParams) -> None:
        self._documents.close(params.text_document.uri)
        self._published.pop(params.text_document.uri, None)
        self.lsp.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))
        self._follow()

    def _follow(self) -> None:
        """Where the editor has no folder, the open files are the entries."""
        workspace = self.lsp.workspace
        uris = list(workspace.folders) or [workspace.root_uri or ""]
        paths = sorted(filter(None, map(path_of, uris)))
        paths = paths or sorted(path for path in self._documents.buffers if is_source(path) and os.path.isfile(path))
        if self._has_paths:
            self.analysis.follow(self._options)
        elif paths:
            root = os.path.commonpath([path if os.path.isdir(path) else os.path.dirname(path) for path in paths])
            self.analysis.follow(replace(self._options, paths=tuple(paths), root=self._options.root or root))

    def _unsaved(self) -> dict[str, str]:
        return {path: buffer.text.text for path, buffer in self._documents.buffers.items()}

    # What the analysis tells

    def working(self, text: str) -> None:
        self._bar.report(text)

    def finished(self, error: str | None, has_news: bool) -> None:
        if error is not None and error != self._error:
            self.lsp.window_show_message(types.ShowMessageParams(types.MessageType.Error, printable(f"jscfa: {error}")))
        self._error = error
        if has_news and (snapshot := self.analysis.snapshot):
            for path in self._documents.buffers:
                self._publish(snapshot, path)
        self._bar.end()

    def _publish(self, snapshot: Snapshot, path: str) -> None:
        buffer = self._documents.buffers[path]
        view = self._documents.view_of(snapshot, buffer.uri)
        found = list(notes(snapshot, view)) if view else []
        if view and path in self.analysis.held_back:
            found.append(syntax_note(view, self.analysis.held_back[path]))
        params = types.PublishDiagnosticsParams(buffer.uri, found, buffer.version)
        if self._published.get(buffer.uri) != params:
            self._published[buffer.uri] = params
            self.lsp.text_document_publish_diagnostics(params)
