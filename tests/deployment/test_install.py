"""A wheel and a git URL each give the whole dashboard, away from the checkout."""

import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.deployment.harness import ROOT, Server, environment, session

PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def install(target, listing, folder):
    """The command and the package's folder in a new environment, with every file of `listing`."""
    home = folder / "venv"
    venv.create(home, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    scripts, package = Path(paths["scripts"]), Path(paths["purelib"]) / "epidash"
    # Our libraries, but not an editable epidash, which only their own .pth file would add.
    package.with_name("libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [scripts / "python", "-m", "pip", "install", "--ignore-installed", "--no-compile"]
    subprocess.run([*pip, *OFFLINE, target], check=True, cwd=folder)

    expected = {
        prefix + path
        for name, prefix in {"epidash": "", "assets": "_assets/", "data": "_data/"}.items()
        for path in subprocess.check_output(listing, cwd=ROOT / name, text=True).splitlines()
    }
    assert files_in(package) == expected > {"py.typed", "__init__.pyi"}
    return scripts / "epidash", package


def away_from_the_checkout(folder):
    env = environment(cache_dir=folder / "cache", workers=1)
    # Python may then keep what it compiles, for the jobs' helper.
    return {"env": env | {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}, "cwd": folder}


def test_a_wheel_serves_the_page_with_its_styles(tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    command, package = install(wheel, listing, tmp_path)
    (package / "_assets" / "installed.css").write_text("/* installed */")

    with Server([command, "serve"], tmp_path / "log", **away_from_the_checkout(tmp_path)) as server:
        client = session()
        links = re.findall(r'(?:src|href)="/([^"]+)"', client.get(f"{server.url}fit").text)
        assert {"assets/installed.css", "assets/upload.js"} < {link.split("?")[0] for link in links}
        assert [link for link in links if not client.get(server.url + link).ok] == []
        assert 'data-tab":"sir' in client.get(f"{server.url}_dash-layout").text


def test_a_git_url_gives_every_file_and_a_command_that_finds_its_data(tmp_path):
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD"]
    command, _package = install(f"git+{ROOT.as_uri()}", listing, tmp_path)
    options = away_from_the_checkout(tmp_path)
    assert b"2020-03-24" in subprocess.check_output([command, "read", "ternopil"], **options)


def test_every_dependency_has_a_pin_that_it_admits():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    runtime = (
        project["project"]["dependencies"] + project["project"]["optional-dependencies"]["redis"]
    )
    for name, wanted in [
        ("requirements.txt", runtime),
        ("requirements-dev.txt", project["dependency-groups"]["dev"]),
    ]:
        text = (ROOT / name).read_text()
        assert "://" not in text
        pins = dict(re.findall(r"(?m)^([\w-]+)==(\S+)", text))
        for requirement in map(Requirement, wanted):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
