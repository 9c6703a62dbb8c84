"""Builds the wheel for pip (PEP 517), with the program inside it.

A general build tool would have to be downloaded first, and many lab computers are offline.
"""

from __future__ import annotations

import base64
import hashlib
import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import Any

_HERE = Path(__file__).resolve().parent
_ROOT = _HERE.parent
_METADATA = """Metadata-Version: 2.1
Name: mislab
Version: {version}
Summary: Testbed controller and channel estimator for a movable intelligent surface
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-External: java (>=17)
"""
_WHEEL = "Wheel-Version: 1.0\nGenerator: mislab\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_SCRIPTS = "[console_scripts]\nmislab = mislab.__main__:main\n"


def build_wheel(wheel_directory: str, config_settings: Any = None,
                metadata_directory: str | None = None) -> str:
    jar = _jar()
    with zipfile.ZipFile(jar) as program:
        version = program.read("dev/mislab/base/version.txt").decode().strip()
    info = f"mislab-{version}.dist-info"
    files = {
        f"mislab/{file.name}": file.read_bytes()
        for file in sorted((_HERE / "mislab").iterdir()) if file.suffix in (".py", ".typed")}
    files["mislab/lib/mislab.jar"] = jar.read_bytes()
    # An unpacked archive has the first folder, and a checkout the others.
    for folder in ("licenses", "src/main/dist/licenses", "target/licenses"):
        for file in sorted((_ROOT / folder).rglob("*")):
            if file.is_file():
                name = file.relative_to(_ROOT / folder).as_posix()
                files[f"{info}/licenses/{name}"] = file.read_bytes()
    files[f"{info}/METADATA"] = _METADATA.format(version=version).encode()
    files[f"{info}/WHEEL"] = _WHEEL.encode()
    files[f"{info}/entry_points.txt"] = _SCRIPTS.encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    wheel_name = f"mislab-{version}-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, data in files.items():
            packing = zipfile.ZIP_STORED if name.endswith(".jar") else zipfile.ZIP_DEFLATED
            wheel.writestr(name, data, packing)
    return wheel_name


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    raise SystemExit("mislab's source is its repository; for a file to pass on, build a wheel")


def _jar() -> Path:
    """MISLAB_JAR, or the one in an unpacked archive, or the checkout's, built if it is stale."""
    named = os.environ.get("MISLAB_JAR")
    if named:
        return Path(named)
    if (_ROOT / "lib/mislab.jar").is_file():
        return _ROOT / "lib/mislab.jar"
    if not (_ROOT / "pom.xml").is_file():
        raise SystemExit(f"mislab: {_HERE} is not inside a checkout; install from a whole one")
    jar, built = _ROOT / "target/mislab.jar", _ROOT / "target/mislab.built"
    sources = [_ROOT / "pom.xml", *(_ROOT / "src/main").rglob("*"), *_HERE.glob("mislab/*.py")]
    if not (jar.is_file() and built.is_file()
            and all(file.stat().st_mtime <= built.stat().st_mtime for file in sources)):
        maven = shutil.which("mvn")
        if not maven:
            raise SystemExit(
                "mislab: building needs Maven and JDK 17 or later; install them, or use a wheel")
        built.unlink(missing_ok=True)
        subprocess.run(
            [maven, "-q", "-B", "-Dquick", "-Dmaven.test.skip", "package"],
            cwd=_ROOT, stdin=subprocess.DEVNULL, timeout=3600, check=True)
        built.touch()
    return jar


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
