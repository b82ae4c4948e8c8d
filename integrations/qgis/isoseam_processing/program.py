"""Finding the isoseam program and running it."""

from __future__ import annotations

import os
import queue
import shlex
import shutil
import subprocess
import threading
from collections.abc import Iterable
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

PATH_SETTING = "ISOSEAM_PATH"
WHERE_TO_SET = "Settings > Options > Processing > Providers > isoseam"

# A QGIS started from the desktop often has a shorter PATH than a terminal.
USUAL_FOLDERS = ("~/.cargo/bin", "~/.local/bin", "/usr/local/bin", "/opt/homebrew/bin")

SECONDS_BETWEEN_CANCEL_CHECKS = 0.1


def find() -> str:
    """The path of the program, or an exception that says how to supply it."""
    chosen = ProcessingConfig.getSetting(PATH_SETTING)
    if chosen:
        found = shutil.which(Path(chosen).expanduser())
        problem = f"The isoseam program is not at '{chosen}'. Correct its path"
    else:
        folders = [*os.get_exec_path(), *map(os.path.expanduser, USUAL_FOLDERS)]
        found = shutil.which("isoseam", path=os.pathsep.join(folders))
        problem = "The isoseam program was not found. Install it, and if it is not on the PATH give its path"
    if not found:
        raise QgsProcessingException(f"{problem} under {WHERE_TO_SET}.")
    return str(found)


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> None:
    """Runs the program to its end, or until the user cancels. Its errors are raised."""
    command = [find(), *arguments]
    feedback.pushCommandInfo(shlex.join(command))
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "ISOSEAM_PROGRESS": "lines"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as cause:
        raise QgsProcessingException(f"Cannot start '{command[0]}': {cause}. See {WHERE_TO_SET}.") from cause
    with process:
        errors = _follow(process, feedback)
    if process.returncode != 0:
        stopped = "Cancelled." if feedback.isCanceled() else f"isoseam stopped with status {process.returncode}."
        raise QgsProcessingException("\n".join(errors) or stopped)


def _follow(process: subprocess.Popen[str], feedback: QgsProcessingFeedback) -> list[str]:
    """Passes on what the program says, and returns the lines from its error on."""
    lines: queue.Queue[str | None] = queue.Queue()
    # Read on a thread, so that a cancel is noticed while the program is silent.
    threading.Thread(target=_pump, args=(process.stderr, lines), daemon=True).start()
    errors: list[str] = []
    while True:
        if feedback.isCanceled():
            process.terminate()
        try:
            line = lines.get(timeout=SECONDS_BETWEEN_CANCEL_CHECKS)
        except queue.Empty:
            continue
        if line is None:
            return errors
        if line.startswith("progress: "):
            _show_progress(line, feedback)
        elif errors or line.startswith("error: "):
            errors.append(line)
        elif line.startswith("warning: "):
            feedback.pushWarning(line)
        else:
            feedback.pushInfo(line)


def _pump(source: Iterable[str], lines: queue.Queue[str | None]) -> None:
    for line in source:
        lines.put(line.rstrip())
    lines.put(None)


def _show_progress(line: str, feedback: QgsProcessingFeedback) -> None:
    _, *stage, percent = line.split()
    if float(percent) <= feedback.progress() or feedback.progress() == 0:
        feedback.setProgressText(" ".join(stage).capitalize())
    feedback.setProgress(float(percent))
