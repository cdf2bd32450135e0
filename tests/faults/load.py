"""Runs workers in bursts around each fault, and notices one that stops or hangs."""

import random
import threading
from collections.abc import Callable
from typing import NamedTuple


class Job(NamedTuple):
    name: str
    step: Callable[[random.Random], None]
    most_steps_a_fault: int


class Load:
    def __init__(self, jobs: list[Job], seed: str, findings: list[str]) -> None:
        self.jobs, self.findings = jobs, findings
        self.chance = random.Random(seed)
        self.changed = threading.Condition()
        self.steps_due = dict.fromkeys(jobs, 0)
        self.working: set[Job] = set()
        for job in jobs:
            chance = random.Random(f"{seed}/{job.name}")
            threading.Thread(target=self._work, args=[job, chance], daemon=True).start()

    def urge(self) -> None:
        """Sets the workers going, so that a fault meets them."""
        with self.changed:
            self.steps_due = {
                job: self.chance.randint(0, job.most_steps_a_fault) for job in self.jobs
            }
            self.changed.notify_all()

    def ask_one_step(self) -> None:
        with self.changed:
            self.steps_due = dict.fromkeys(self.jobs, 1)
            self.changed.notify_all()

    def settle(self, seconds: float) -> None:
        """Each worker ends its step and takes one more, or is reported."""

        def busy() -> list[Job]:
            return [job for job in self.jobs if self.steps_due[job] or job in self.working]

        with self.changed:
            self.ask_one_step()
            if not self.changed.wait_for(lambda: not busy(), seconds):
                self.findings += [f"hung worker: {job.name}, for {seconds} s" for job in busy()]

    def _work(self, job: Job, chance: random.Random) -> None:
        while True:
            with self.changed:
                self.working.discard(job)
                if not self.steps_due[job]:
                    self.changed.notify_all()
                self.changed.wait_for(lambda: self.steps_due[job])
                self.steps_due[job] -= 1
                self.working.add(job)
            try:
                job.step(chance)
            except Exception as error:
                self.findings.append(f"failed worker: {job.name}: {error!r}")
