"""An S3 server on 127.0.0.1. Import the fixture: ``from tests.inputs.open.s3 import s3  # noqa: F401``."""

import functools
import logging
import os
import uuid

import pytest


@functools.cache
def endpoint():
    """The address of moto's server, which starts once and ends with the process."""
    from moto.server import ThreadedMotoServer

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    return f"http://127.0.0.1:{server.get_host_and_port()[1]}"


def point_at(monkeypatch, address):
    """Send every S3 request of this process and its children to ``address``, with dummy keys."""
    import fsspec.config

    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_S3"))]:
        monkeypatch.delenv(name)
    monkeypatch.delitem(fsspec.config.conf, "s3", raising=False)
    for name, value in {
        "AWS_ENDPOINT_URL": address,
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def s3(monkeypatch):
    """The URL of a new, empty bucket."""
    from gridrad.core.remote import filesystem

    point_at(monkeypatch, endpoint())
    url = f"s3://bucket-{uuid.uuid4().hex[:12]}"
    fs, bucket = filesystem(url)
    fs.mkdir(bucket)
    return url
