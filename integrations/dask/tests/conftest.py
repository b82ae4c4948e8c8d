import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass

import pytest
from distributed import Client


@dataclass
class Cluster:
    address: str
    workers: list


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes, on loopback."""
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]

    def start(module, *options):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *shared, *options]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, env=os.environ)

    processes = [start("dask_scheduler", "--port", "0")]
    try:
        processes += [start("dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield Cluster(address, processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()
