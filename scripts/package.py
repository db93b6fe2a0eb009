"""Package the plugin: `package.py zip [FOLDER]`, or `package.py install [PROFILE]`."""

from __future__ import annotations

import configparser
import os
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CODE = ("algorithms", "network", "planning", "plugin")
DATA = (".css", ".csv", ".geojson", ".gpkg", ".html", ".js", ".md", ".model3", ".qm", ".svg")
STAMP = (2020, 1, 1, 0, 0, 0)  # one date for all files, so that one source gives one zip


def plugin_files() -> list[Path]:
    """What QGIS needs, and no more."""
    below = (path for folder in (*CODE, "resources") for path in (ROOT / folder).rglob("*"))
    kept = [path for path in below if path.suffix in (".py", *DATA)]
    top = [ROOT / name for name in ("LICENSE", "README.md", "metadata.txt")]
    return sorted([*top, *ROOT.glob("*.py"), *kept])


def make_zip(folder: Path = ROOT / "dist") -> Path:
    """Write the zip that QGIS's Install from ZIP and the plugin repository take."""
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"milkrun-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for file in plugin_files():
            entry = zipfile.ZipInfo(f"milkrun/{file.relative_to(ROOT).as_posix()}", STAMP)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED, 9)
    return path


def profile_folder(name: str) -> Path:
    """A QGIS profile, by its name or its path."""
    if Path(name).name != name:
        return Path(name)
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return Path(custom) / "profiles" / name
    variable = "APPDATA" if sys.platform == "win32" else "XDG_DATA_HOME"
    usual = "Library/Application Support" if sys.platform == "darwin" else ".local/share"
    data = Path(os.environ.get(variable) or Path.home() / usual) / "QGIS"
    return data / ("QGIS4" if (data / "QGIS4").is_dir() else "QGIS3") / "profiles" / name


def install(profile: str = "default") -> Path:
    """Put the plugin in a profile, in place of any earlier copy."""
    target = profile_folder(profile) / "python" / "plugins" / "milkrun"
    if target.is_symlink() or (target / ".git").exists():
        raise SystemExit(f"{target} is a link or a checkout, so it was left as it is.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        shutil.unpack_archive(make_zip(Path(scratch)), scratch)
        if target.exists():
            target.rename(Path(scratch) / "earlier")
        (Path(scratch) / "milkrun").rename(target)
    return target


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["zip", *folder]:
            print(make_zip(*map(Path, folder)))
        case ["install", *profile]:
            print(f"Installed in {install(*profile)}")
            print("Restart QGIS, and tick Milkrun under Plugins > Manage and Install Plugins.")
        case _:
            raise SystemExit(__doc__)
