"""Servers and workers that belong to one test, which may stop and start them."""

import socket
import subprocess
import time

import redis

from tests.installation import PATIENCE_SECONDS


def wait_until(condition, what):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)


class Server:
    def __init__(self, log):
        self._log, self.process = log, None

    @property
    def log(self):
        return self._log.read_text()

    def start(self):
        with self._log.open("w") as log:
            self.process = self._spawn(stdout=log, stderr=subprocess.STDOUT)
        wait_until(self._is_up, type(self).__name__)
        return self

    def kill(self):
        """Without warning, as in a power cut."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def _is_up(self):
        assert self.process.poll() is None, self.log
        return self.ready_line in self.log


class RedisServer(Server):
    """Keeps nothing on disk, and comes back on the same port."""

    ready_line = "Ready to accept connections"

    def __init__(self, folder):
        super().__init__(folder / "redis.log")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def queued(self):
        with redis.Redis.from_url(self.url) as client:
            return client.llen("celery")

    def _spawn(self, **output):
        settings = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self._log.parent]
        return subprocess.Popen(["redis-server", *settings], **output)


class Worker(Server):
    """A single process, so that killing it leaves no child behind."""

    ready_line = " ready."

    def __init__(self, installation, name):
        super().__init__(installation.folder / f"{name}.log")
        self._installation, self._name = installation, name

    def succeeded(self, task):
        return sum(f"billing.tasks.{task}[" in line and " succeeded " in line for line in self.log.splitlines())

    def _spawn(self, **output):
        options = ["--pool=solo", "--loglevel=INFO", "--without-mingle", "--without-gossip", f"--hostname={self._name}"]
        return self._installation.python("-m", "celery", "-A", "config", "worker", *options, **output)
