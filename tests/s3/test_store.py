"""Runs the C++ tests of the store and the log, found beside $HEDGEROW, against the proxy."""

import os
import subprocess
from pathlib import Path

import pytest
from s3_proxy import FAULTS

STORE = ("s3_test", "S3Store.*-*.SaysWhyItIsRefused")
LOG = ("history_test", "ObjectLogOnStore.*/S3")


def run(s3, program, tests, **variables):
    command = [Path(os.environ["HEDGEROW"]).with_name(program), f"--gtest_filter={tests}"]
    environment = s3.environment | {"HEDGEROW_TEST_S3": s3.url} | variables
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[       OK ]" in done.stdout
    assert "SKIPPED" not in done.stdout


def run_on_server(s3, behaviour):
    run(s3, "s3_test", f"S3Server.{behaviour}", HEDGEROW_TEST_S3_SERVER=behaviour)


@pytest.mark.parametrize("suite", [STORE, LOG], ids=["store", "log"])
def test_suite_passes_under_an_awkward_prefix(s3, suite):
    s3.url += "/a b+é&木"
    s3.proxy.page_size = 4
    run(s3, *suite)
    assert s3.proxy.bad_signatures == 0
    assert not list(s3.bucket.multipart_uploads.all())


@pytest.mark.parametrize("suite", [STORE, LOG], ids=["store", "log"])
def test_suite_passes_through_faults(s3, suite):
    s3.proxy.page_size = 4
    s3.proxy.inject(0.12)
    run(s3, *suite, HEDGEROW_S3_TIMEOUT="1s")
    assert s3.proxy.bad_signatures == 0
    assert len({exchange.fault for exchange in s3.proxy.exchanges}) > len(FAULTS) / 2


@pytest.mark.parametrize("fault", FAULTS)
def test_a_conditional_put_of_unknown_outcome_is_read_back(s3, fault):
    s3.proxy.choose_fault = lambda exchange: fault if exchange.method == "PUT" and not s3.proxy.count("PUT") else None
    run(s3, "s3_test", "S3Store.RemembersAProbe", HEDGEROW_S3_TIMEOUT="1s")
    first, second = s3.proxy.exchanges[1:3]
    assert first.fault == fault
    # An empty answer cannot be cut short.
    assert (second.method, second.path) == ("GET", first.path) or first.status == 200


def test_an_upload_survives_losing_the_answer_to_its_end(s3):
    s3.proxy.choose_fault = lambda exchange: (
        "lost answer" if exchange.method == "POST" and "uploadId" in exchange.query else None
    )
    run(s3, "s3_test", "S3Store.UploadsInPartsAndFetchesLazily")
    assert s3.proxy.count("DELETE") == 0


@pytest.mark.parametrize(("cache_size", "gets"), [("1MB", 3), ("0", 6)])
def test_reads_are_lazy_and_cached_within_the_bound(s3, cache_size, gets):
    run(s3, "s3_test", "S3Store.UploadsInPartsAndFetchesLazily", HEDGEROW_CACHE_SIZE=cache_size)
    assert (s3.proxy.count("PUT"), s3.proxy.count("GET")) == (3, gets)
    assert s3.proxy.bytes_fetched() < 200_000
    assert not os.listdir(s3.environment["HEDGEROW_CACHE_DIR"])


def test_a_commit_is_one_put(s3):
    run(s3, "history_test", "ObjectLogOnStore.ReadsWhatWasAppended/S3")
    assert s3.proxy.count("PUT") == len(list(s3.bucket.objects.all())) == 3


def test_only_the_first_probe_writes(s3):
    run(s3, "s3_test", "S3Store.RemembersAProbe")
    assert s3.proxy.count("PUT") == 3


def test_a_wrong_secret_is_refused(s3):
    run(s3, "s3_test", "S3Store.SaysWhyItIsRefused")
    assert s3.proxy.bad_signatures == len(s3.proxy.exchanges) == 1


def test_a_server_that_ignores_conditions_is_not_trusted(s3):
    s3.proxy.ignores_conditions = True
    run_on_server(s3, "IgnoresConditions")


def test_a_missing_bucket_is_a_missing_database(s3):
    s3.bucket.delete()
    run_on_server(s3, "LacksTheBucket")


def test_retries_end(s3):
    s3.proxy.inject(1, faults=["503"])
    run_on_server(s3, "AlwaysFails")
    assert len(s3.proxy.exchanges) == 10


def test_google_gets_its_own_headers(s3):
    s3.proxy.is_google = True
    run_on_server(s3, "SpeaksLikeGoogle")
