"""A real PostgreSQL server on loopback, with tables like the MPC's."""

import contextlib
import glob
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
from psycopg import sql

from yarkocpp.observations.formats.ades import SIMULATED, UNITS

PASSWORD = "k3y/s@fe-9x"
QUOTED_PASSWORD = "k3y%2Fs%40fe-9x"
_NUMERIC = {*UNITS, "rmscorr", "pos1", "pos2", "pos3"}
_TYPES = {"obstime": "timestamp(6)", "status": "char(1)", "deprecated": "char(1)"}
_TYPES |= {"ctr": "integer", "com": "smallint", **dict.fromkeys(_NUMERIC, "numeric")}
_IDENTITIES = """
CREATE TABLE current_identifications (
    unpacked_primary_provisional_designation text, unpacked_secondary_provisional_designation text);
CREATE TABLE numbered_identifications (permid text, unpacked_primary_provisional_designation text)
"""


def server_programs():
    """Their folder, if there is one. Debian keeps them off the path."""
    found = [shutil.which("initdb"), *sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"))[::-1]]
    return next((Path(path).resolve().parent for path in found if path), None)


class Server:
    def __init__(self, port):
        self.port, self._n_databases = port, 0

    def url(self, database):
        return f"postgresql://mpc:{QUOTED_PASSWORD}@127.0.0.1:{self.port}/{database}"

    def connect(self, database="postgres"):
        return psycopg.connect(self.url(database), autocommit=True)

    def new_database(self):
        self._n_databases += 1
        with self.connect() as connection:
            connection.execute(f"CREATE DATABASE mpc_{self._n_databases}")
        return f"mpc_{self._n_databases}"


@contextlib.contextmanager
def running_server():
    """It lives in a temporary folder, and runs as nobody if we are root, whom it would refuse."""
    programs = server_programs()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(PASSWORD)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (folder, Path(folder, "password")):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        flags = "-D data -U mpc --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync"
        subprocess.run([programs / "initdb", *flags.split()], check=True, **options)
        with socket.create_server(("127.0.0.1", 0)) as free:
            server = Server(free.getsockname()[1])
        flags = ["-D", "data", "-h", "127.0.0.1", "-p", str(server.port), "-k", "", "-F"]
        with subprocess.Popen([programs / "postgres", *flags], **options) as process:
            try:
                while not _answers(server):
                    assert process.poll() is None, "the PostgreSQL server did not start"
                    time.sleep(0.05)
                yield server
            finally:
                process.send_signal(signal.SIGQUIT)


def _answers(server):
    with contextlib.suppress(psycopg.OperationalError), server.connect():
        return True


def fill(connection, columns, rows, indexed=True, simulated=False):
    """Make `obs_sbn` of rows of text, where blank is NULL, and empty tables of identities."""
    typed = [f"{name} {_TYPES.get(name, 'text')}" for name in columns]
    connection.execute(f"CREATE TABLE obs_sbn ({', '.join(typed)}); {_IDENTITIES}")
    with connection.cursor().copy("COPY obs_sbn FROM STDIN") as copy:
        for row in rows:
            copy.write_row([cell or None for cell in row])
    if indexed:
        connection.execute("CREATE INDEX ON obs_sbn (permid); CREATE INDEX ON obs_sbn (provid)")
    if simulated:
        connection.execute(sql.SQL("COMMENT ON TABLE obs_sbn IS {}").format(SIMULATED))
    connection.execute("ANALYZE")
