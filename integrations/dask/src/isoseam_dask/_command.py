"""The whole run: plan, find the range, trace the tiles, merge."""

import argparse
import contextlib
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, LocalCluster, as_completed
from tqdm import tqdm

from ._arguments import Passed, parse
from ._program import Failure, Program
from ._tiles import Folder, Plan, stamp


def main(words: Sequence[str] | None = None) -> int:
    arguments, passed = parse(words)
    try:
        _run(arguments, passed)
    except Failure as failure:
        print(f"error: {failure.message}", file=sys.stderr)
        return failure.status
    except (OSError, KilledWorker) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("stopped: run the same command again to go on", file=sys.stderr)
        return 130
    return 0


def _run(arguments: argparse.Namespace, passed: Passed) -> None:
    # Workers start in folders of their own, so paths are made absolute; GDAL's other names are not paths.
    program = Program(os.path.abspath(arguments.program) if os.sep in arguments.program else arguments.program)
    is_path = os.path.exists(arguments.input) or ":" not in arguments.input and not arguments.input.startswith("/vsi")
    source = os.path.abspath(arguments.input) if is_path else arguments.input
    if (
        not arguments.no_merge
        and os.path.lexists(arguments.output)
        and not {"--overwrite", "--update"} & set(passed.merge)
    ):
        raise Failure(f"'{arguments.output}' exists: add --overwrite to replace it")

    grid = program.describe(source, passed.input, "0,0,1,1")["grid"]
    options = passed.input + passed.trace
    plan = Plan(arguments.product, source, stamp(source), options, grid["width"], grid["height"], arguments.tile_size)
    folder = Folder(
        Path(arguments.output if arguments.no_merge else arguments.tiles or f"{arguments.output}.tiles").absolute(),
        plan,
    )
    missing = [window for window in plan.windows() if not folder.tile(window).exists()]
    if not arguments.quiet:
        print(f"{len(missing)} of {len(plan.windows())} tiles to trace", file=sys.stderr)
    try:
        if missing:
            with _client(arguments) as client:
                _trace(_Cluster(client, arguments), program, plan, passed, folder, missing)
    finally:
        folder.clear_attempts()
        # With no tile made there is nothing to resume, and a mended command should find no folder in its way.
        if not any(folder.tile(window).exists() for window in plan.windows()):
            folder.remove()

    if not arguments.no_merge:
        quiet = ["--quiet"] if arguments.quiet else []
        program.run(
            ["merge", *passed.merge, *quiet, str(folder.path), os.path.abspath(arguments.output)], show_messages=True
        )
        if not arguments.keep_tiles:
            folder.remove()


@contextlib.contextmanager
def _client(arguments: argparse.Namespace) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        # The work is done by programs that the worker starts, so threads are all that it needs.
        cluster = arguments.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=1,
                threads_per_worker=arguments.workers,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                silence_logs=logging.CRITICAL,
            )
        )
        yield stack.enter_context(Client(cluster))


class _Cluster:
    def __init__(self, client: Client, arguments: argparse.Namespace) -> None:
        self._client, self._retries, self._quiet = client, arguments.retries, arguments.quiet

    def map(self, stage: str, function: Any, *columns: Sequence[Any], **shared: Any) -> list[Any]:
        """Runs the function on the workers, with a progress bar on a terminal. The results are in any order."""
        futures = self._client.map(function, *columns, pure=False, retries=self._retries, **shared)
        done = tqdm(
            as_completed(futures, with_results=True), stage, len(futures), unit="tile", disable=self._quiet or None
        )
        return [result for _, result in done]


def _trace(cluster: _Cluster, program: Program, plan: Plan, passed: Passed, folder: Folder, windows: list[str]) -> None:
    options = plan.options
    if not any(option.startswith("--range=") for option in options):
        folder.range = folder.range or _find_range(cluster, program, plan, passed)
        folder.save()
        options = [*options, f"--range={folder.range}"]
    tiles = [folder.tile(window) for window in windows]
    shared = {"attempts": folder.attempts, "product": plan.product, "source": plan.source, "options": options}
    cluster.map("tracing", program.trace, windows, tiles, **shared)


def _find_range(cluster: _Cluster, program: Program, plan: Plan, passed: Passed) -> str:
    if "--quantity=steepness" in plan.options:
        raise Failure("--quantity steepness needs --range here", 2)
    ranges = cluster.map("reading", program.find_range, plan.windows(), source=plan.source, options=passed.input)
    ends = [end for found in ranges if found is not None for end in found] or [0.0]
    if "--log" in plan.options and min(ends) <= 0:
        raise Failure("--log needs --range here, since the data has zeros or negatives", 2)
    return f"{min(ends)!r},{max(ends)!r}"
