"""scripts/cluster: a cluster that keeps running, one for each build directory."""

import argparse
import os
import shlex
import sys

from harness import build
from harness.cluster import Cluster, Installation, is_client_variable
from harness.command import run_main


def find_cluster() -> Cluster | None:
    directory = (build.build_dir() / "cluster").resolve()
    # After a reboot, the name that the link leads to is free for anybody to take.
    if not directory.is_dir() or directory.parent.stat().st_uid != os.geteuid():
        return None
    return Cluster(Installation(directory.parent), directory)


def start(settings: dict[str, str]) -> Cluster:
    # A failed build leaves the running server as it is.
    build.make("all")
    if cluster := find_cluster():
        cluster.stop()
        cluster.installation.install_extension()
    else:
        cluster = Cluster.create(Installation.create())
        link = build.build_dir() / "cluster"
        link.unlink(missing_ok=True)
        link.symlink_to(cluster.directory)
    cluster.start(**settings)
    print(f"Server log: {cluster.log}", file=sys.stderr)
    return cluster


def print_environment(cluster: Cluster) -> None:
    for name in filter(is_client_variable, os.environ):
        print(f"unset {shlex.quote(name)}")
    for name, value in {**cluster.variables(), "EV_INSTALLATION": str(cluster.installation.root)}.items():
        print(f"export {name}={shlex.quote(value)}")
    print(f'export PATH={shlex.quote(str(cluster.installation.bindir))}:"$PATH"')


def setting(text: str) -> tuple[str, str]:
    name, value = text.split("=", 1)
    return name, value


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/cluster")
    commands = parser.add_subparsers(dest="command", required=True)
    starter = commands.add_parser("start", help="build, install and (re)start, keeping the data; then as env")
    starter.add_argument("settings", nargs="*", type=setting, metavar="SETTING=VALUE")
    commands.add_parser("env", help="print the shell commands that point clients at the cluster")
    commands.add_parser("stop", help="stop the cluster and remove it")
    arguments = parser.parse_args()

    cluster = start(dict(arguments.settings)) if arguments.command == "start" else find_cluster()
    if arguments.command == "stop":
        if cluster:
            cluster.installation.remove()
        (build.build_dir() / "cluster").unlink(missing_ok=True)
    elif cluster:
        print_environment(cluster)
    else:
        sys.exit('error: there is no cluster; run "scripts/cluster start"')


if __name__ == "__main__":
    run_main(main)
