"""Translates files on all cores, in this process and in forked ones, while more files are being found."""

import bisect
import contextlib
import marshal
import os
import select
import signal
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import NoReturn

from jscfa.extractor import pipes
from jscfa.extractor.cores import spare_cores
from jscfa.extractor.errors import NO_ROOM
from jscfa.extractor.facts import Diagnostic
from jscfa.extractor.room import address_room, fits
from jscfa.extractor.translation import Job, Translation, Translator

BYTES_PER_WORKER = 24_000
"""The source that must be waiting before one more fork pays."""
_QUEUED_BYTES = 48_000
# So few jobs always fit in a pipe, hence the parent never blocks on a worker that is blocked on it.
_QUEUED_JOBS = 12
_SPARE_SHARE = 0.05
"""Of a file's size: the source that may be translated after it, before its memory is freed."""

_SizedJob = tuple[int, Job]


class _Worker:
    def __init__(self, pid: int, requests: int, answers: int) -> None:
        self.pid = pid
        self.requests = requests
        self.answers = answers
        self.jobs: deque[_SizedJob] = deque()

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self.requests)
        os.close(self.answers)


class Pool:
    """Workers take the largest files. The parent takes the smallest, so that it is soon back to feed them.

    `room` gives the bytes that one more file may take. Then there are no workers, whose memory would add up.
    """

    def __init__(self, translator: Translator, room: Callable[[], float] | None = None) -> None:
        self._room = room
        self._translator = translator
        self._waiting: list[_SizedJob] = []
        self._waiting_bytes = 0
        self._spare_bytes = 0.0
        self._workers: list[_Worker] = []
        self._forks_left = 0 if room else spare_cores()

    def submit(self, job: Job, size: int) -> None:
        bisect.insort(self._waiting, (size, job))
        self._waiting_bytes += size

    def has_jobs(self) -> bool:
        return bool(self._waiting) or any(worker.jobs for worker in self._workers)

    def results(self) -> Iterator[tuple[Job, Translation]]:
        """Yields until every job is done, including those submitted meanwhile."""
        while self.has_jobs():
            self._feed()
            ready = self._ready(block=not self._waiting)
            for worker in ready:
                yield self._receive(worker)
            if not ready:
                size, job = self._take(0)
                self._make_room_for(size)
                if not fits(job.path, size, min(address_room(), self._room() if self._room else float("inf"))):
                    yield job, Translation(problem=Diagnostic("warning", None, f"skipped: {NO_ROOM}"))
                    continue
                translation = self._translator.translate(job).unpacked()
                yield job, translation
                if not translation.cached:
                    self._grow()

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()
        self._translator.tidy()

    def _make_room_for(self, size: int) -> None:
        """The few small files that a huge one imports need not wait until its memory is freed."""
        self._spare_bytes -= size
        if self._spare_bytes < 0 or self._room:
            self._translator.tidy()
            self._spare_bytes = size * _SPARE_SHARE

    def _take(self, index: int) -> _SizedJob:
        size, job = self._waiting.pop(index)
        self._waiting_bytes -= size
        return size, job

    def _feed(self) -> None:
        for depth in range(_QUEUED_JOBS if self._workers else 0):
            for worker in self._workers:
                if len(self._waiting) < 2:
                    return
                if len(worker.jobs) != depth:
                    continue
                enough = min(self._waiting_bytes - self._waiting[-1][0], _QUEUED_BYTES + self._waiting[0][0])
                # The job in hand may be nearly done, so it does not count.
                if sum(size for size, _ in list(worker.jobs)[1:]) <= enough:
                    worker.jobs.append(self._take(-1))
                    with contextlib.suppress(BrokenPipeError):  # `_receive` notices the death.
                        pipes.send(worker.requests, marshal.dumps(tuple(worker.jobs[-1][1])))

    def _ready(self, block: bool) -> list[_Worker]:
        busy = {worker.answers: worker for worker in self._workers if worker.jobs}
        if not busy:
            return []
        poll = select.poll()
        for descriptor in busy:
            poll.register(descriptor, select.POLLIN)
        return [busy[descriptor] for descriptor, _ in poll.poll(None if block else 0)]

    def _receive(self, worker: _Worker) -> tuple[Job, Translation]:
        _, job = worker.jobs.popleft()
        answer = pipes.receive(worker.answers)
        if answer is not None:
            return job, Translation.from_bytes(answer)
        self._workers.remove(worker)
        worker.stop()
        for size, other in worker.jobs:
            self.submit(other, size)
        # Trying the file again here could take the whole run down.
        return job, Translation(problem=Diagnostic("error", None, "skipped: the process that was reading it died"))

    def _grow(self) -> None:
        while self._forks_left and len(self._waiting) > len(self._workers) + 1:
            if self._waiting_bytes < max(BYTES_PER_WORKER * (len(self._workers) + 1), self._spare_bytes):
                return
            self._forks_left -= 1
            self._translator.tidy()  # Or the child would do it again.
            # Ctrl-C waits until the child is on record, and never reaches the child.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                self._fork()
            except OSError:
                self._forks_left = 0
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _fork(self) -> None:
        with contextlib.ExitStack() as on_failure, contextlib.ExitStack() as always:
            requests_in, requests_out = os.pipe()
            always.callback(os.close, requests_in)
            on_failure.callback(os.close, requests_out)
            answers_in, answers_out = os.pipe()
            always.callback(os.close, answers_out)
            on_failure.callback(os.close, answers_in)
            pipes.widen(answers_out)
            with warnings.catch_warnings():
                # Python warns of other threads, such as a progress bar's. The child takes none of their locks.
                warnings.simplefilter("ignore", DeprecationWarning)
                pid = os.fork()
            if pid == 0:
                inherited = [end for worker in self._workers for end in (worker.requests, worker.answers)]
                self._serve(requests_in, answers_out, [requests_out, answers_in, *inherited])
            self._workers.append(_Worker(pid, requests_out, answers_in))
            on_failure.pop_all()

    def _serve(self, requests: int, answers: int, unused: list[int]) -> NoReturn:
        """The life of a worker, which ends with its pipes if the parent dies."""
        try:
            for descriptor in unused:
                os.close(descriptor)
            while (request := pipes.receive(requests)) is not None:
                pipes.send(answers, self._translator.translate(Job(*marshal.loads(request))).to_bytes())
                self._translator.tidy()
        finally:
            os._exit(0)
