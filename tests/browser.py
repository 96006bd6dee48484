"""Drives headless Chromium over its DevTools pipe, so that tests need no driver and open no port."""

import json
import os
import select
import signal
import subprocess
from contextlib import suppress

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
_PATIENCE_SECONDS = 120


class Browser:
    def __init__(self, executable, profile, width=1440, height=900):
        flags = [*_FLAGS.split(), f"--user-data-dir={profile}", "--host-resolver-rules=MAP * ~NOTFOUND"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        # Chromium reads commands from descriptor 3 and answers on 4.
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", executable, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        self._buffer, self._events, self._count, self._session = b"", [], 0, {}
        target = self.send("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.send("Target.attachToTarget", targetId=target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")
        self.send("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def send(self, method, **params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._count:
            pass
        return answer["result"]

    def open(self, path):
        self._events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self._of("Page.loadEventFired"):
            self._receive()

    def evaluate(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map(node => node.textContent)")

    def click(self, selector, text):
        """Clicks with the mouse on the first match that has this text."""
        x, y = self.evaluate(
            f"""{{ const node = [...document.querySelectorAll({json.dumps(selector)})]
                    .find(node => node.textContent.startsWith({json.dumps(text)}));
                node.scrollIntoViewIfNeeded?.();
                const box = node.getBoundingClientRect();
                [box.x + box.width / 2, box.y + box.height / 2] }}"""
        )
        for event in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=event, x=x, y=y, button="left", clickCount=1)
        self.settle()

    def search(self, text):
        self.evaluate("document.getElementById('search').focus(); document.getElementById('search').select()")
        self.send("Input.insertText", text=text)

    def settle(self):
        """A change of the URL's fragment is announced in a later task."""
        self.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(() => setTimeout(done))))")

    def errors(self):
        logged = [event["entry"] for event in self._of("Log.entryAdded")]
        problems = [entry for entry in logged if entry["level"] in ("error", "warning")]
        return problems + self._of("Runtime.exceptionThrown") + self._of("Runtime.consoleAPICalled")

    def requests(self):
        return [event["request"]["url"] for event in self._of("Network.requestWillBeSent")]

    def close(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()

    def _of(self, method):
        return [event["params"] for event in self._events if event.get("method") == method]

    def _receive(self):
        while b"\0" not in self._buffer:
            assert select.select([self._process.stdout], [], [], _PATIENCE_SECONDS)[0], "Chromium does not answer"
            chunk = self._process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self._buffer += chunk
        message, _, self._buffer = self._buffer.partition(b"\0")
        self._events.append(json.loads(message))
        return self._events[-1]
