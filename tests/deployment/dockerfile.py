"""Replays a Dockerfile without Docker: a folder for each stage stands for its `/`."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

_OWN_PATHS = re.compile(r"(?<![\w/])(?=/etc/|/opt/|/var/)")
_IS_ROOT = sys.platform == "linux" and os.geteuid() == 0


def instructions(text):
    lines = re.sub(r"\\\n", " ", re.sub(r"(?m)^#.*\n", "", text)).splitlines()
    return [tuple(line.split(maxsplit=1)) for line in lines if line.strip()]


class Image:
    """Built and run by the Dockerfile's USER if we are root, and otherwise by ourselves."""

    def __init__(self, context, folder):
        self._context, self._folder, self._stages = context, folder, {}
        steps = instructions((context / "Dockerfile").read_text())
        self._declared_user = dict(steps)["USER"].split(":")[0]
        self.user = int(self._declared_user) if _IS_ROOT else os.geteuid()
        self.as_user = (
            {"user": self.user, "group": self.user, "extra_groups": []} if _IS_ROOT else {}
        )
        self._hand_over(folder)
        for instruction, argument in steps:
            getattr(self, f"_{instruction.lower()}")(argument)

    def make_read_only(self):
        subprocess.run(["chmod", "-R", "a-w", self.root], check=True)
        subprocess.run(["chmod", "u+w", self.volume], check=True)

    def _inside(self, text):
        return _OWN_PATHS.sub(str(self.root), text)

    def _hand_over(self, folder):
        if _IS_ROOT:
            subprocess.run(["chown", "-hR", f"{self.user}:{self.user}", folder], check=True)

    def _from(self, argument):
        name = argument.partition(" AS ")[2] or "final"
        self.root = self.workdir = self._stages[name] = self._folder / name
        (self.root / "etc").mkdir(parents=True)
        self._hand_over(self.root)
        # Root's own Python may lie in a home folder that is closed to others.
        python = "/usr/bin" if _IS_ROOT else Path(sys.base_prefix) / "bin"
        self.env = {"PATH": f"{python}:/usr/bin:/bin"}

    def _workdir(self, argument):
        self.workdir = Path(self._inside(argument))
        self.workdir.mkdir(parents=True)
        self._hand_over(self.root)

    def _copy(self, argument):
        *sources, target = argument.split()
        destination = self.workdir / self._inside(target)
        if sources[0].startswith("--from="):
            self._move_from_stage(
                self._stages[sources[0].partition("=")[2]], sources[1], destination
            )
        else:
            admitted = (self._context / ".dockerignore").read_text().split()
            for source in sources:
                assert f"!{source}" in admitted, f".dockerignore hides {source}"
                if (self._context / source).is_dir():
                    ignore = shutil.ignore_patterns("__pycache__")
                    shutil.copytree(self._context / source, destination, ignore=ignore)
                else:
                    shutil.copy(self._context / source, destination)
        self._hand_over(destination.parent if sources[0].startswith("--from=") else destination)

    def _move_from_stage(self, stage, source, destination):
        destination.parent.mkdir(parents=True, exist_ok=True)
        (stage / source.lstrip("/")).rename(destination)
        # Nothing else of that stage is left, but scripts name their Python by its old path.
        shutil.rmtree(stage)
        stage.symlink_to(self.root)

    def _run(self, argument):
        command = self._inside(argument).replace(f"-o {self._declared_user}", f"-o {self.user}")
        if not _IS_ROOT:
            command = command.replace(f"-g {self._declared_user}", f"-g {os.getegid()}")
        # The machine's own environment tells pip where its index is.
        env = os.environ | self.env | {"HOME": str(self._folder), "TMPDIR": str(self._folder)}
        done = subprocess.run(
            command,
            shell=True,
            cwd=self.workdir,
            env=env,
            capture_output=True,
            text=True,
            **self.as_user,
        )
        assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"

    def _env(self, argument):
        for pair in shlex.split(self._inside(argument)):
            name, value = pair.split("=", 1)
            self.env[name] = value.replace("$PATH", self.env["PATH"])

    def _volume(self, argument):
        self.volume = Path(self._inside(argument))

    def _user(self, argument):
        assert self.user != 0

    def _expose(self, argument):
        self.port = argument

    def _healthcheck(self, argument):
        self.health_check = json.loads(argument.partition("CMD")[2])

    def _cmd(self, argument):
        self.command = json.loads(argument)
