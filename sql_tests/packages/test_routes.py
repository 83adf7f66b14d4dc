"""Each way of getting the extension installs it outside the checkout, and the README's example then runs."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness.build import ROOT, pg_config
from harness.cluster import Cluster, Installation
from harness.pages import run_page


class BareInstallation(Installation):
    """Without the extension, even if the machine's own PostgreSQL has it."""

    def install_extension(self):
        for file in self.root.glob("install/**/entity_views*"):
            file.unlink()


def run(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def make_package(target):
    return Path(run("make", "--silent", target, cwd=ROOT))


def install_from_source(source, installation):
    # Optimizing would only make the test slower.
    options = [f"PG_CONFIG={os.environ['PG_CONFIG']}", "CXXFLAGS=-O0"]
    run("make", f"--jobs={os.cpu_count()}", *options, cwd=source)
    run("make", "install", f"DESTDIR={installation.root}/install", *options, cwd=source)


def check_readme(installation, readme):
    """Loads the library as the README says to, runs its example, and returns the installed version."""
    with Cluster.create(installation) as cluster:
        cluster.start(shared_preload_libraries="")
        cluster.run("createdb", "mydb")
        cluster.run("psql", "-Xc", "ALTER DATABASE mydb SET session_preload_libraries = 'entity_views'")
        with cluster.connect("mydb") as connection:
            assert run_page(connection, readme.read_text()) >= 2
            return connection.execute("SELECT extversion FROM pg_extension WHERE extname = 'entity_views'").fetchone()[
                0
            ]


@pytest.fixture
def bare():
    with BareInstallation.create() as installation:
        yield installation


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    directory = tmp_path_factory.mktemp("archive")
    archive = make_package("dist")
    run("unzip", "-q", archive, "-d", directory)
    assert [path.name for path in directory.iterdir()] == [archive.stem]
    return directory / archive.stem


def test_the_archive_describes_itself_to_pgxn(unpacked):
    meta = json.loads((unpacked / "META.json").read_text())
    assert meta.keys() >= {"name", "version", "abstract", "maintainer", "license", "provides", "meta-spec"}
    assert unpacked.name == f"{meta['name']}-{meta['version']}"
    assert re.fullmatch(r"\d+\.\d+\.\d+", meta["version"])
    extension = meta["provides"]["entity_views"]
    assert extension["version"] == meta["version"]
    assert all((unpacked / name).is_file() for name in (extension["file"], extension["docfile"], "LICENSE"))


def test_install_from_the_archive(unpacked, bare):
    assert not (unpacked / ".git").exists()
    install_from_source(unpacked, bare)
    assert unpacked.name == f"entity_views-{check_readme(bare, unpacked / 'README.md')}"


def test_install_from_a_clone(tmp_path, bare):
    run("git", "clone", "--quiet", ROOT.as_uri(), tmp_path)
    install_from_source(tmp_path, bare)
    check_readme(bare, tmp_path / "README.md")
    assert run("git", "status", "--porcelain", cwd=tmp_path) == ""


def test_install_from_the_debian_package(bare):
    major = re.search(r"\d+", pg_config("--version"))[0]
    if pg_config("--pkglibdir") != f"/usr/lib/postgresql/{major}/lib":
        pytest.skip(f"PostgreSQL {major} does not come from a Debian package here")
    package = make_package("deb")
    name = f"postgresql-{major}-entity-views"
    assert run("dpkg-deb", "--field", package, "Package") == name
    assert f"postgresql-{major}" in run("dpkg-deb", "--field", package, "Depends").split(", ")
    # Shows that its dependencies can be met, and changes nothing.
    run("apt-get", "install", "--simulate", package)

    run("dpkg-deb", "--extract", package, bare.root / "install")
    version = check_readme(bare, bare.root / "install/usr/share/doc" / name / "README.md")
    assert run("dpkg-deb", "--field", package, "Version") == f"{version}-1"
