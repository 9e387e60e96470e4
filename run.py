"""Sets Cyclogram up in its own environment, and starts it.

python run.py [--host H] [--port P]    the dashboard
python run.py test [pytest options]    the tests
python run.py COMMAND ...              any command of `cyclogram`
"""

import os
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
REQUIREMENTS = ROOT / "requirements.txt"
# A copy of the requirements, written last, marks an environment that is whole and current.
INSTALLED = ENVIRONMENT / "installed.txt"
WHEELS = ROOT / "wheels"
# A file's tests stay together, as they share a server. A later `-n 0` overrides this.
ON_EVERY_CORE = ["-n", "logical", "--dist", "loadfile"]


def prepare() -> None:
    wanted = REQUIREMENTS.read_bytes()
    if PYTHON.exists() and INSTALLED.exists() and INSTALLED.read_bytes() == wanted:
        return
    print("Setting up Cyclogram. This happens once, and takes a few minutes.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", ENVIRONMENT], stdout=sys.stderr):
        sys.exit(f"Cannot create {ENVIRONMENT}. On Debian or Ubuntu, install python3-venv first.")
    source = ["--no-index", "--find-links", str(WHEELS)] if WHEELS.is_dir() else []
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, *source, "-r", REQUIREMENTS], stdout=sys.stderr):
        sys.exit(
            "The packages could not be installed. The first start needs the internet, or a "
            f"folder of wheels at {WHEELS}: see docs/deployment.md."
        )
    INSTALLED.write_bytes(wanted)


def main() -> int:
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
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
