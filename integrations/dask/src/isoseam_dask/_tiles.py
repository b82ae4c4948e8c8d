"""The folder of tiles, which lets a stopped run go on where it was."""

import json
import os
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from ._program import Failure

_PLAN_FORMAT = 1


@dataclass(frozen=True)
class Plan:
    """All that decides what the tiles hold."""

    product: str
    source: str
    # The source's length and time of change, if it is one file.
    source_stamp: list[int]
    options: list[str]
    width: int
    height: int
    tile_size: int

    def windows(self) -> list[str]:
        """As `--window` takes them. isoseam trims those that overhang the raster."""
        size = self.tile_size
        return [
            f"{col},{row},{size},{size}" for row in range(0, self.height, size) for col in range(0, self.width, size)
        ]


def stamp(source: str) -> list[int]:
    return [(status := os.stat(source)).st_size, status.st_mtime_ns] if os.path.isfile(source) else []


class Folder:
    def __init__(self, path: Path, plan: Plan) -> None:
        """Makes the folder, or takes up one that the same plan left."""
        self.path, self.attempts, self._plan, self._file = path, path / "unfinished", plan, path / "plan.json"
        self.range: str | None = None
        if self._file.exists():
            self.range = self._earlier_range()
        elif path.exists() and any(path.iterdir()):
            raise Failure(f"'{path}' holds other files: name an empty or new folder for the tiles")
        path.mkdir(exist_ok=True)
        self.save()
        self.attempts.mkdir(exist_ok=True)

    def _earlier_range(self) -> str | None:
        try:
            stored = dict(json.loads(self._file.read_text(encoding="utf-8")))
        except (TypeError, ValueError) as error:
            raise Failure(f"'{self._file}' is damaged: delete the folder to start again") from error
        for key, value in {"format": _PLAN_FORMAT, **asdict(self._plan)}.items():
            if stored.get(key) != value:
                cause = (
                    "the input has changed"
                    if key == "source_stamp"
                    else f"its {key} was {stored.get(key)}, not {value}"
                )
                raise Failure(
                    f"'{self.path}' holds the tiles of another run ({cause}): delete it, or name another folder"
                )
        return None if stored.get("range") is None else str(stored["range"])

    def save(self) -> None:
        draft = self._file.with_suffix(".new")
        stored = {"format": _PLAN_FORMAT, **asdict(self._plan), "range": self.range}
        draft.write_text(json.dumps(stored, indent=2), encoding="utf-8")
        draft.replace(self._file)

    def tile(self, window: str) -> Path:
        """A tile has this name only once it is whole."""
        col, row, *_ = window.split(",")
        return self.path / f"row{row}_col{col}.gpkg"

    def clear_attempts(self) -> None:
        shutil.rmtree(self.attempts, ignore_errors=True)

    def remove(self) -> None:
        """Removes what the run made, and the folder if nothing else is in it."""
        self.clear_attempts()
        for file in [*map(self.tile, self._plan.windows()), self._file]:
            file.unlink(missing_ok=True)
        if not any(self.path.iterdir()):
            self.path.rmdir()
