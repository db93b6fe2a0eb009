"""The zip, and the plugin as QGIS's own programs load it."""

import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from importlib import metadata

import package
import pytest
from qgis_tools import ROOT, qgis_process

import milkrun
from milkrun.plugin.provider import TOOLS
from milkrun.plugin.setup.libraries import REQUIRED


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    """An empty profile in a folder with an awkward name, with the plugin installed and on."""
    folder = tmp_path_factory.mktemp("پروفایل é")
    package.install(str(folder / "profiles" / "default"))
    assert qgis_process(folder, "plugins", "enable", "milkrun", libraries=False).returncode == 0
    return folder


def test_the_zip_is_fit_for_the_plugin_repository(tmp_path):
    path = package.make_zip(tmp_path)
    assert path.name == f"milkrun-{milkrun.__version__}.zip"
    assert path.stat().st_size < 20e6
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        about = configparser.ConfigParser()
        about.read_string(archive.read("milkrun/metadata.txt").decode())
    general = about["general"]
    assert {"milkrun/LICENSE", "milkrun/__init__.py", f"milkrun/{general['icon']}"} <= set(names)
    assert not [
        name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(so|pyc|dll)$", name)
    ]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert set(REQUIRED) <= set(re.findall(r"\w+", general["about"]))


def test_the_zip_leaves_out_no_file_of_the_product():
    folders = (ROOT / name for name in (*package.CODE, "resources"))
    files = {path for folder in folders for path in folder.rglob("*") if path.is_file()}
    left_out = {path.suffix for path in files - set(package.plugin_files())}
    assert left_out <= {".pyc", ".ts", ".gpkg-wal", ".gpkg-shm"}


def test_the_installer_asks_for_what_the_package_declares():
    declared = re.search(r"(?s)\ndependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text())
    assert dict(re.findall(r'"(\S+)>=(\S+)"', declared[1])) == REQUIRED


def test_the_wheel_lists_every_package_that_needs_no_qgis():
    folders = (file.parent for name in package.CODE[:-1] for file in (ROOT / name).rglob("*.py"))
    packages = {".".join(("milkrun", *folder.relative_to(ROOT).parts)) for folder in folders}
    listed = re.search(r"(?s)\npackages = \[(.*?)\]", (ROOT / "pyproject.toml").read_text())
    assert set(re.findall(r'"(.+?)"', listed[1])) == {"milkrun", *packages}


def test_bandit_finds_nothing():
    files = [str(path) for path in package.plugin_files() if path.suffix == ".py"]
    command = [sys.executable, "-m", "bandit", "--quiet", *files]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT.parent)
    assert done.returncode == 0, done.stdout


def test_the_plugin_loads_with_none_of_the_libraries(tmp_path):
    hidden = [{"odfpy": "odf"}.get(name, name) for name in REQUIRED]
    script = (
        f"import sys; sys.path.append({str(ROOT / 'scripts')!r}); import headless, pathlib\n"
        "from qgis.core import QgsApplication\n"
        f"sys.modules.update(dict.fromkeys({hidden}))\n"
        "headless.start_qgis(pathlib.Path.cwd())\n"
        "from milkrun.plugin import main\n"
        "for part in main.DESKTOP_PARTS: __import__('milkrun.plugin' + part.split(':')[0])\n"
        "print(len(QgsApplication.processingRegistry().providerById('milkrun').algorithms()))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.split() == [str(len(TOOLS) + 4)], done.stderr


def test_a_clean_profile_is_told_how_to_get_the_libraries(profile):
    if any(metadata.distributions(name="highspy", path=["/usr/lib/python3/dist-packages"])):
        pytest.skip("this QGIS has the libraries already")
    done = qgis_process(
        profile, "run", "milkrun:planroutes", "--", "CUSTOMERS=a", "DEPOTS=b", libraries=False
    )
    assert done.returncode != 0
    assert "Run Install libraries" in done.stderr


def test_qgis_process_plans_malta_with_six_trucks_and_no_fault(profile, shared, tmp_path):
    osm, case = shared / "data/osm/malta.osm.pbf", shared / "data/cases/malta"
    tables = [f"{name.upper()}={case / name}.csv" for name in ("customers", "depots", "vehicles")]
    out = tmp_path / "plan.gpkg"
    layers = [f"{name}={out}" for name in ("ROUTES", "LEGS", "STOPS", "UNSERVED")]
    arguments = [f"OSM_FILE={osm}", *tables, "ITERATIONS=40000", "THREADS=1", *layers]
    done = qgis_process(profile, "run", "milkrun:planroutes", "--json", "--", *arguments)
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert (results["ROUTE_COUNT"], results["VEHICLE_COUNT"], results["UNSERVED_COUNT"]) == (
        12,
        6,
        0,
    )
    audit = [sys.executable, shared / "tools/audit_plan.py", out, case, "--osm", osm]
    audited = subprocess.run(audit, capture_output=True, text=True, cwd=tmp_path)
    assert audited.returncode == 0, audited.stdout


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb")
def test_the_desktop_goes_from_zip_to_plan(tmp_path):
    """Only the desktop loads its own GEOS ahead of shapely's, and only it has the dialogs."""
    environment = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib"), "PIP_NO_INDEX": "1"}
    command = ["bash", ROOT / "scripts" / "walk.sh", tmp_path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "'SERVED_COUNT': 243" in done.stdout
    assert "'VEHICLE_COUNT': 6" in done.stdout
