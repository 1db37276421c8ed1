"""Runs the C++ tests of history, merges and racing writers on S3, through faults."""

import os

import pytest
from test_store import run

QUICK = [
    ("api_test", "BranchMergeTest.TwoRuns*/S3:BranchMergeTest.ARelationship*/S3:VersioningTest.ABackup*/S3"),
]
WHOLE = [
    ("api_test", "BranchMergeTest.*/S3"),
    ("api_test", "VersioningTest.*/S3"),
    ("txn_test", "HistoryModelTest.*/S3"),
    ("txn_test", "RaceTest.*/S3"),
]


@pytest.mark.parametrize("suite", WHOLE if os.environ.get("HEDGEROW_LONG_TESTS") == "1" else QUICK, ids=lambda s: s[1])
def test_suite_passes_through_faults(s3, suite):
    s3.proxy.inject(0.02)
    run(s3, *suite, HEDGEROW_S3_TIMEOUT="1s")
    assert s3.proxy.bad_signatures == 0
    assert any(exchange.fault for exchange in s3.proxy.exchanges)
