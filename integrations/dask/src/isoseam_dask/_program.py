"""Calling the isoseam program. The workers run these."""

import json
import os
import subprocess
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class Failure(Exception):
    """Ends the run, with a message for the user and an exit status."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message, status)
        self.message, self.status = message, status


@dataclass(frozen=True)
class Program:
    path: str

    def run(self, arguments: Sequence[str], *, show_messages: bool = False) -> str:
        """Returns its standard output."""
        stderr = None if show_messages else subprocess.PIPE
        try:
            done = subprocess.run(
                [self.path, *arguments], stdout=subprocess.PIPE, stderr=stderr, text=True, check=False
            )
        except OSError as error:
            raise Failure(f"cannot run '{self.path}': {error.strerror}. Install isoseam, or give --program") from error
        if done.returncode != 0:
            said = (done.stderr or "").strip().removeprefix("error: ")
            raise Failure(
                said or f"isoseam {arguments[0]} ended with status {done.returncode}", max(done.returncode, 1)
            )
        return done.stdout

    def describe(self, source: str, options: Sequence[str], window: str) -> Any:
        return json.loads(
            self.run(["info", source, "--json", "--quiet", "--threads=1", f"--window={window}", *options])
        )

    def find_range(self, window: str, source: str, options: Sequence[str]) -> tuple[float, float] | None:
        """None if the window has no data."""
        found = self.describe(source, options, window)["bands"][0]["range"]
        return None if found is None else (found[0], found[1])

    def trace(self, window: str, tile: Path, attempts: Path, product: str, source: str, options: Sequence[str]) -> None:
        """Each attempt has a file of its own, since the program of a worker that was killed may still be running."""
        attempt = attempts / f"{uuid.uuid4().hex}.gpkg"
        self.run([product, source, str(attempt), "--quiet", "--threads=1", f"--window={window}", *options])
        os.replace(attempt, tile)
