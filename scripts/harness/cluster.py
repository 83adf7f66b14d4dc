"""Private PostgreSQL installations, and clusters made from them.

    with Cluster.create(Installation.current()) as cluster:
        cluster.start(work_mem="64MB")
        with cluster.connect() as connection: ...
        cluster.run("pgbench", "--initialize")

A cluster listens only on a socket in its own directory, which other users cannot enter.
"""

from __future__ import annotations

import contextlib
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness import build

if TYPE_CHECKING:
    import psycopg

SUPERUSER = "postgres"
PORT = "5432"
DEFAULT_SETTINGS = {"shared_preload_libraries": "entity_views", "fsync": "off", "listen_addresses": ""}


def server_account() -> pwd.struct_passwd | None:
    """The account that servers run as, if not the caller's: PostgreSQL refuses to run as root."""
    return pwd.getpwnam("nobody") if os.geteuid() == 0 else None


@dataclass(frozen=True)
class Installation:
    """A copy of a PostgreSQL installation with the extension in it.

    It lives in the temporary directory, since the server's account may be unable to reach the checkout.
    """

    root: Path

    @classmethod
    def create(cls) -> Installation:
        installation = cls(Path(tempfile.mkdtemp(prefix="entity_views-", dir=_temporary_directory())))
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(installation.remove)
            installation.root.chmod(0o755)
            # PostgreSQL finds its files relative to its programs, so the copy keeps the original's layout.
            copy = installation.root / "install"
            for option in ("--bindir", "--pkglibdir", "--sharedir"):
                source = build.pg_config(option)
                shutil.copytree(source, f"{copy}{source}", ignore=_dangling_links, dirs_exist_ok=True)
            (installation.root / "bin").symlink_to(f"{copy}{build.pg_config('--bindir')}")
            installation.install_extension()
            on_failure.pop_all()
        return installation

    @classmethod
    def current(cls) -> Installation:
        """The installation of the "make test" or "scripts/cluster env" that this process runs under."""
        if "EV_INSTALLATION" not in os.environ:
            raise RuntimeError('run this through "make test", or after: eval "$(scripts/cluster start)"')
        return cls(Path(os.environ["EV_INSTALLATION"]))

    @property
    def bindir(self) -> Path:
        return (self.root / "bin").resolve()

    def environment(self) -> dict[str, str]:
        """The caller's environment, with these programs first and nothing that could lead a client to a server."""
        inherited = {name: value for name, value in os.environ.items() if not is_client_variable(name)}
        own = {"EV_INSTALLATION": str(self.root), "PATH": f"{self.bindir}:{os.environ['PATH']}"}
        # A downloaded build brings a libpq that its postgres_fdw needs but does not look for.
        libraries = self.bindir.parent / "lib"
        if (libraries / "libpq.so.5").exists():
            own["LD_LIBRARY_PATH"] = str(libraries)
        return {**inherited, **own}

    def install_extension(self) -> None:
        build.make("install", f"DESTDIR={self.root}/install")

    def remove(self) -> None:
        """Removes the installation and every cluster that is left of it."""
        for directory in self.root.glob("cluster-*"):
            Cluster(self, directory).remove()
        shutil.rmtree(self.root)

    def __enter__(self) -> Installation:
        return self

    def __exit__(self, *_: object) -> None:
        self.remove()


@dataclass(frozen=True)
class Cluster:
    installation: Installation
    directory: Path

    @classmethod
    def create(cls, installation: Installation, *, initdb: bool = True) -> Cluster:
        """A stopped cluster. Without initdb, the caller fills its data directory, as with pg_basebackup."""
        cluster = cls(installation, Path(tempfile.mkdtemp(prefix="cluster-", dir=installation.root)))
        if account := server_account():
            os.chown(cluster.directory, account.pw_uid, account.pw_gid)
        if initdb:
            options = ["--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
            cluster.run_as_server("initdb", f"--username={SUPERUSER}", *options, cluster.data)
        return cluster

    @property
    def data(self) -> Path:
        return self.directory / "data"

    @property
    def log(self) -> Path:
        return self.directory / "server.log"

    def start(self, **settings: str) -> None:
        """Starts the server with DEFAULT_SETTINGS and these; those of an earlier start are forgotten."""
        settings = {**DEFAULT_SETTINGS, "unix_socket_directories": str(self.directory), "port": PORT, **settings}
        escapes = str.maketrans({"'": "''", "\\": "\\\\"})
        lines = [f"{name} = '{value.translate(escapes)}'\n" for name, value in settings.items()]
        (self.data / "postgresql.conf").write_text("".join(lines))
        try:
            self.run_as_server("pg_ctl", "start", "--wait", "--pgdata", self.data, "--log", self.log)
        except subprocess.CalledProcessError as error:
            error.stderr += self.log_tail()
            raise

    def stop(self, mode: str = "fast") -> None:
        if self.is_running():
            self.run_as_server("pg_ctl", "stop", "--wait", "--pgdata", self.data, "--mode", mode)

    def kill(self) -> None:
        """Crashes the server: SIGKILL for the postmaster and each of its children."""
        pid_file = self.data / "postmaster.pid"
        postmaster = int(pid_file.read_text().split()[0])
        # A stopped postmaster forks no child that the list would miss.
        os.kill(postmaster, signal.SIGSTOP)
        victims = {postmaster, *(pid for pid, parent in _live_processes().items() if parent == postmaster)}
        for pid in victims:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        while victims & _live_processes().keys():
            time.sleep(0.01)
        # Until the dead postmaster is reaped, which in a container may be never, its lock files look valid.
        for lock in (pid_file, *self.directory.glob(".s.PGSQL.*.lock")):
            lock.unlink()

    def is_running(self) -> bool:
        return self.run_as_server("pg_ctl", "status", "--pgdata", self.data, check=False).returncode == 0

    def remove(self) -> None:
        self.stop("immediate")
        shutil.rmtree(self.directory)

    def log_tail(self, lines: int = 30) -> str:
        text = self.log.read_text(errors="replace") if self.log.exists() else ""
        return "".join(text.splitlines(keepends=True)[-lines:])

    def variables(self) -> dict[str, str]:
        """The environment variables that point a client at this cluster, as its superuser."""
        return {"PGHOST": str(self.directory), "PGPORT": PORT, "PGUSER": SUPERUSER, "PGDATABASE": "postgres"}

    def environment(self) -> dict[str, str]:
        """An environment in which clients reach this cluster."""
        return {**self.installation.environment(), **self.variables()}

    def connect(self, dbname: str = "postgres", user: str = SUPERUSER) -> psycopg.Connection[Any]:
        """A connection in autocommit mode."""
        # Imported here, so that the demo needs nothing beyond the standard library.
        import psycopg

        return psycopg.connect(host=str(self.directory), port=PORT, dbname=dbname, user=user, autocommit=True)

    def run(self, program: str, *args: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
        """Runs a client program of the installation against this cluster, capturing its output."""
        return self._run(program, args, check)

    def run_as_server(self, program: str, *args: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
        """Like run, but as the server's account and in the cluster's directory: for programs that write data files."""
        account = server_account()
        identity = {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []} if account else {}
        return self._run(program, args, check, cwd=self.directory, **identity)

    def _run(
        self, program: str, args: tuple[str | Path, ...], check: bool, **options: Any
    ) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [self.installation.bindir / program, *args],
            env=self.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=check,
            **options,
        )

    def __enter__(self) -> Cluster:
        return self

    def __exit__(self, *_: object) -> None:
        self.remove()


def is_client_variable(name: str) -> bool:
    """Whether libpq may read this environment variable. PG and PG_CONFIG are our own."""
    return name.startswith("PG") and name[2:3].isalpha()


def _dangling_links(directory: str, names: list[str]) -> list[str]:
    """For copytree, whose own option takes every relative link for a dangling one."""
    return [name for name in names if not Path(directory, name).exists()]


def _temporary_directory() -> Path:
    """TMPDIR, unless it is closed to the server's account or too long for a socket's path."""
    directory = Path(tempfile.gettempdir()).resolve()
    is_open = all(path.stat().st_mode & 0o001 for path in (directory, *directory.parents))
    return directory if len(str(directory)) <= 40 and (is_open or not server_account()) else Path("/tmp")


def _live_processes() -> dict[int, int]:
    """The parent of each process that is not a zombie."""
    parents = {}
    for name in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):
            state, parent = Path("/proc", name, "stat").read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                parents[int(name)] = int(parent)
    return parents
