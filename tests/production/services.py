"""Private PostgreSQL, Redis, S3, ClamAV and SMTP servers, on free ports of the loopback address."""

import email
import email.policy
import json
import os
import shutil
import signal
import subprocess
import tempfile
from functools import cached_property
from pathlib import Path

import boto3
import psycopg
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from tests.production.processes import Process, bare_environment, free_port, is_listening


def postgres_programs():
    """The folder that holds `initdb`. Debian keeps it off the path."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


def clamd_program():
    return shutil.which("clamd") or shutil.which("clamd", path="/usr/sbin")


class Postgres:
    def __init__(self, logs):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="mlr-postgres-"))
        options = {"cwd": self.folder, "env": bare_environment()}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            options["user"] = "postgres"
            shutil.chown(self.folder, "postgres")
        programs = postgres_programs()
        initdb = [programs / "initdb", "-NU", "portal", "-A", "trust", "-E", "UTF8", "--no-locale"]
        subprocess.run([*initdb, self.folder], check=True, capture_output=True, **options)
        server = [programs / "postgres", "-D", self.folder, "-h", "127.0.0.1", "-p", self.port]
        self.process = Process([*server, "-k", ""], logs / "postgres.log", **options)

    def url(self, database="postgres"):
        return f"postgres://portal@127.0.0.1:{self.port}/{database}"

    def connect(self, **options):
        return psycopg.connect(self.url(), **options)

    def new_database(self, name):
        with self.connect(autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def start(self):
        self.process.start().wait_until(self._answers)

    def crash(self):
        """No checkpoint and no goodbye to its clients: the next start replays the log."""
        if self.process.is_running:
            self.process.child.send_signal(signal.SIGQUIT)
            self.process.child.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)

    def _answers(self):
        try:
            self.connect().close()
        except psycopg.OperationalError:
            return False
        return True


class Redis:
    def __init__(self, command, logs):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        command = [*command, "--bind", "127.0.0.1", "--port", self.port]
        self.process = Process(command, logs / "redis.log", cwd=logs)

    def start(self):
        self.process.start().wait_until(lambda: is_listening(self.port))

    def close(self):
        self.process.kill()


class Bucket:
    """SeaweedFS's S3, which checks each request's signature."""

    KEY, SECRET = "test", "test-bucket-secret"
    PARTS = ("master", "volume", "filer", "s3")

    def __init__(self, logs):
        folder = logs / "seaweedfs"
        folder.mkdir()
        credentials = [{"accessKey": self.KEY, "secretKey": self.SECRET}]
        identity = {"name": "portal", "credentials": credentials, "actions": ["Admin"]}
        (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
        ports = {f"{part}.port{kind}": free_port() for part in self.PARTS for kind in ("", ".grpc")}
        self.url = f"http://127.0.0.1:{ports['s3.port']}"
        command = [
            *("weed", "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"),
            *(f"-{option}={port}" for option, port in ports.items()),
            *("-master.telemetry=false", "-master.peers=none", "-master.volumeSizeLimitMB=64"),
            *("-volume.max=100", "-volume.minFreeSpace=0", "-filer.localSocket=filer.sock"),
            *("-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-s3.localSocket=s3.sock"),
        ]
        self.process = Process(command, logs / "seaweedfs.txt", cwd=folder, env=bare_environment())
        self.process.start()

    def start(self):
        self.process.start().wait_until(self._takes_files)

    def close(self):
        self.process.kill()

    def settings(self, name):
        """For a new, empty bucket. With these, boto3 looks for no other credentials."""
        self.start()
        self.client.create_bucket(Bucket=name)
        return {
            "MLR_S3_BUCKET": name,
            "MLR_S3_ENDPOINT_URL": self.url,
            "MLR_S3_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": self.KEY,
            "AWS_SECRET_ACCESS_KEY": self.SECRET,
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }

    @cached_property
    def client(self):
        return boto3.Session(self.KEY, self.SECRET, region_name="us-east-1").client(
            "s3",
            endpoint_url=self.url,
            config=Config(
                proxies={}, defaults_mode="legacy", read_timeout=5, retries={"max_attempts": 0}
            ),
        )

    def _takes_files(self):
        try:
            if not self.client.list_buckets()["Buckets"]:
                self.client.create_bucket(Bucket="probe")
            self.client.put_object(Bucket="probe", Key="probe", Body=b"probe")
        except (BotoCoreError, ClientError):
            return False
        return True


class Clamd:
    """ClamAV's daemon, whose only signature is of a harmless sentence."""

    MARKED, THREAT = b"A harmless sentence that this test's scanner objects to.", "Test.Harmless"

    def __init__(self, folder):
        self.port, self.signatures = free_port(), folder / "signatures"
        self.url = f"tcp://127.0.0.1:{self.port}"
        self.signatures.mkdir()
        self.object_to(self.MARKED)
        (folder / "clamd.conf").write_text(
            f"TCPAddr 127.0.0.1\nTCPSocket {self.port}\nForeground yes\nStreamMaxLength 1M\n"
            f"DatabaseDirectory {self.signatures}\nTemporaryDirectory {folder}\n"
        )
        self.process = Process([clamd_program(), "-c", folder / "clamd.conf"], folder / "clamd.txt")

    def object_to(self, content):
        """From its next start."""
        (self.signatures / "own.ndb").write_text(f"{self.THREAT}:0:*:{content.hex()}\n")

    def start(self):
        self.process.start().wait_until(lambda: is_listening(self.port))

    def close(self):
        self.process.kill()


class MailServer:
    def __init__(self):
        self.port, self.messages, self._controller = free_port(), [], None
        self.url = f"smtp://127.0.0.1:{self.port}"

    def start(self):
        from aiosmtpd.controller import Controller

        if self._controller is None:
            self._controller = Controller(
                self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60
            )
            self._controller.start()

    def close(self):
        if self._controller is not None:
            self._controller.stop()
            self._controller = None

    def subjects_to(self, address):
        return [message["Subject"] for message in self.messages if message["To"] == address]

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.SMTP))
        return "250 OK"
