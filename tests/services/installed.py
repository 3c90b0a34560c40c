"""Heatledger from its wheel, in an environment of its own and out of the checkout's sight."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.installation import Installation
from tests.services import deploy_files
from tests.services.servers import Server


def install_wheel(folder):
    """Builds it from what an image would be built from, and installs it by the Dockerfile's own line."""
    source, environment = folder / "source", folder / "environment"
    deploy_files.copy_build_context(source)
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source], check=True)
    (wheel,) = folder.glob("heatledger-*.whl")
    line = deploy_files.instructions("RUN")[0].replace("/opt/heatledger", str(environment))
    assert line.endswith(" .")
    variables = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "PIP_COMPILE": "0", "PYTHONPATH": ""}
    subprocess.run(f"{line[:-1]}{wheel}", shell=True, cwd=source, env=os.environ | variables, check=True)
    shutil.rmtree(source)
    return wheel


class Installed(Installation):
    def __init__(self, wheel, folder, **settings):
        path = f"{wheel.parent / 'environment/bin'}:{os.environ['PATH']}"
        super().__init__(folder, **settings | {"PATH": path, "PYTHONPATH": ""})

    def run(self, arguments, **options):
        return subprocess.Popen(list(map(str, arguments)), cwd=self.folder, env=self.environment, **options)

    def start(self, *arguments):
        return self.run(["heatledger", *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


class Service(Server):
    def __init__(self, installed, name, arguments, ready_line):
        super().__init__(installed.folder / f"{name}.log")
        self._installed, self._arguments, self.ready_line = installed, arguments, ready_line

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *error):
        self.stop()

    def stop(self):
        """As Docker does it, so that the service ends its own children."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def _spawn(self, **output):
        return self._installed.run(self._arguments, **output)
