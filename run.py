"""Sets Cyclogram up in its own environment, and starts it.

python run.py [--host H] [--port P]    the dashboard
python run.py test [pytest options]    the tests
python run.py COMMAND ...              any command of `cyclogram`
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
# A new environment is built beside the working one. Its name is as long, so that the paths in its
# scripts can be corrected in place, even inside the programs that Windows has for scripts.
NEW, OLD = ROOT / ".vnew", ROOT / ".vold"
PROGRAM = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = ENVIRONMENT / PROGRAM
REQUIREMENTS = ROOT / "requirements.txt"
# A copy of the requirements, written last, marks an environment that is whole.
MARK = "installed.txt"
WHEELS = ROOT / "wheels"
# A core that has run out of tests takes some from another. A later `-n 0` overrides this.
ON_EVERY_CORE = ["-n", "logical", "--dist", "worksteal"]


class SetupError(Exception):
    """The environment could not be set up. The message says what to do."""


# Annotations are quoted for the sake of a Python that must live to say that it is too old.
def asked_by(file: Path) -> "list[bytes]":
    """List what a requirements file asks for, without line ends, byte order mark and comments."""
    lines = file.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    return sorted(word for line in lines for word in line.partition(b"#")[0].split())


def is_whole(environment: Path) -> bool:
    """Say whether an environment was set up to the end."""
    return (environment / PROGRAM).exists() and (environment / MARK).exists()


def is_current(environment: Path) -> bool:
    """Say whether an environment is whole, and was set up for the present requirements."""
    return is_whole(environment) and asked_by(environment / MARK) == asked_by(REQUIREMENTS)


def pip_install(environment: Path, *options: str) -> "list[str]":
    """Make the command that installs the requirements into an environment."""
    pip = [str(environment / PROGRAM), "-m", "pip", "install", "--quiet"]
    return [*pip, "--disable-pip-version-check", *options, "-r", str(REQUIREMENTS)]


def lacks_nothing() -> bool:
    """Say whether the new requirements are met already, which spares a plant the download."""
    trial = pip_install(ENVIRONMENT, "--no-index", "--dry-run", "--report", "-")
    try:
        return not json.loads(subprocess.run(trial, capture_output=True).stdout)["install"]
    except (OSError, ValueError):
        return False


def build() -> None:
    """Set up a new environment beside the working one."""
    print("Setting up Cyclogram. This happens once, and takes a few minutes.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", NEW], stdout=sys.stderr):
        raise SetupError(
            f"Cannot create an environment in {ROOT}. That folder must be writable, and Debian "
            "and Ubuntu need the package python3-venv."
        )
    source = ["--no-index", "--find-links", str(WHEELS)] if WHEELS.is_dir() else []
    if subprocess.call(pip_install(NEW, *source), stdout=sys.stderr):
        raise SetupError(
            "The packages could not be installed. That needs the internet, or an up-to-date "
            f"folder of wheels at {WHEELS}: see docs/deployment.md."
        )
    for script in (NEW / PROGRAM).parent.iterdir():
        content = b"" if script.is_symlink() or script.is_dir() else script.read_bytes()
        if NEW.name.encode() in content:
            script.write_bytes(content.replace(NEW.name.encode(), ENVIRONMENT.name.encode()))
    shutil.copyfile(REQUIREMENTS, NEW / MARK)


def swap() -> None:
    """Put the new environment in place. Nothing is deleted before it stands there."""
    try:
        if ENVIRONMENT.exists():
            shutil.rmtree(OLD, ignore_errors=True)
            ENVIRONMENT.rename(OLD)
        NEW.rename(ENVIRONMENT)
    except OSError as error:  # Windows moves no folder whose files are in use
        raise SetupError(
            f"The new packages are ready, but cannot replace {ENVIRONMENT}: {error.strerror}. "
            "Stop every running Cyclogram, its service too, and start again."
        ) from error
    shutil.rmtree(OLD, ignore_errors=True)


def undo_half_a_swap() -> None:
    """Put the old environment back, if a swap was cut short."""
    if not ENVIRONMENT.exists():
        with contextlib.suppress(OSError):
            OLD.rename(ENVIRONMENT)


def prepare() -> None:
    """Bring the environment up to date. If that fails, go on with the old one if there is one."""
    undo_half_a_swap()
    if is_current(ENVIRONMENT):
        return
    try:
        if is_whole(ENVIRONMENT) and lacks_nothing():
            with contextlib.suppress(OSError):  # it only spares the next start this question
                shutil.copyfile(REQUIREMENTS, ENVIRONMENT / MARK)
            return
        if not is_current(NEW):
            build()
        swap()
    except (SetupError, OSError) as error:
        undo_half_a_swap()
        if not is_current(NEW):
            shutil.rmtree(NEW, ignore_errors=True)
        if not is_whole(ENVIRONMENT):
            sys.exit(str(error))
        going_on = "Going on with the earlier packages, which may be too old for this version."
        print(error, going_on, sep="\n", file=sys.stderr)


def main() -> int:
    """Prepare the environment, and run the command in it."""
    arguments = sys.argv[1:]
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Cyclogram needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    prepare()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *ON_EVERY_CORE, *arguments[1:]]
    else:
        if not arguments or (arguments[0].startswith("-") and arguments != ["--version"]):
            arguments = ["serve", *arguments]
        paths = [str(ROOT), os.environ.get("PYTHONPATH", "")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        command = [str(PYTHON), "-m", "kinematics", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)  # leaves one process, which a service manager can stop
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
