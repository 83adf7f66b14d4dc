"""Fixtures for the suites that need more than psql: their own servers, several logins, client programs."""

import itertools

import pytest

from harness.cluster import Cluster, Installation

DATABASE_NUMBERS = itertools.count(1)


@pytest.fixture(scope="session")
def installation():
    return Installation.current()


@pytest.fixture(scope="session")
def cluster(installation):
    """A running server with the library preloaded and the logins regress_app and regress_other. Tests share it."""
    with Cluster.create(installation) as shared:
        shared.start()
        with shared.connect() as connection:
            connection.execute("CREATE ROLE regress_app LOGIN; CREATE ROLE regress_other LOGIN")
        yield shared


@pytest.fixture
def database(cluster):
    """The name of a new database in the shared cluster, with the extension created and regress_app trusted."""
    name = f"test_{next(DATABASE_NUMBERS)}"
    with cluster.connect() as maintenance:
        maintenance.execute(f"CREATE DATABASE {name}")
        with cluster.connect(name) as connection:
            connection.execute("CREATE EXTENSION entity_views")
            connection.execute("SELECT trust_role('regress_app')")
        yield name
        maintenance.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def operator(cluster, database):
    """A superuser's connection to the test's database."""
    with cluster.connect(database) as connection:
        yield connection


@pytest.fixture
def app(cluster, database):
    """A connection to the test's database as regress_app, which is trusted but not privileged."""
    with cluster.connect(database, "regress_app") as connection:
        yield connection


@pytest.fixture
def own_cluster(installation):
    """A stopped cluster for one test to configure, start or crash."""
    with Cluster.create(installation) as own:
        yield own
