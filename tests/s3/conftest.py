"""Starts moto on loopback, and for each test a proxy before it and a bucket in it."""

import logging
import os
import threading
import uuid
from dataclasses import dataclass

import boto3
import pytest
from botocore.config import Config
from moto.server import ThreadedMotoServer
from s3_proxy import CREDENTIALS, REGION, Proxy


@dataclass
class S3:
    url: str  # Nothing is there yet.
    environment: dict  # All that a program needs to reach it.
    proxy: Proxy
    bucket: object  # boto3's, which goes past the proxy.


@pytest.fixture(scope="session")
def moto():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield server.get_host_and_port()
    server.stop()


@pytest.fixture(scope="session")
def moto_resource(moto):
    session = boto3.Session(CREDENTIALS.access_key, CREDENTIALS.secret_key, region_name=REGION)
    return session.resource("s3", endpoint_url=f"http://127.0.0.1:{moto[1]}", config=Config(proxies={}))


@pytest.fixture
def s3(moto, moto_resource, tmp_path):
    bucket = moto_resource.create_bucket(
        Bucket=uuid.uuid4().hex, CreateBucketConfiguration={"LocationConstraint": REGION}
    )
    with Proxy(moto) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
        environment = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")} | {
            "AWS_ACCESS_KEY_ID": CREDENTIALS.access_key,
            "AWS_SECRET_ACCESS_KEY": CREDENTIALS.secret_key,
            "AWS_SESSION_TOKEN": CREDENTIALS.token,
            "AWS_REGION": REGION,
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{proxy.server_port}",
            "AWS_ALLOW_HTTP": "true",
            "HEDGEROW_CACHE_DIR": str(tmp_path / "cache"),
            "no_proxy": "127.0.0.1",
        }
        yield S3(f"s3://{bucket.name}/graph", environment, proxy, bucket)
        proxy.shutdown()
