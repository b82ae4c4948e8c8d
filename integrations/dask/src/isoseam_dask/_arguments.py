"""The command line, and sharing isoseam's options out among its commands."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass, field

_INPUT = {"-b", "--band", "--variable", "--select", "--nodata", "--multiply", "--add", "--src-crs", "--wrap"}
_MERGE = {"--to-crs", "--reproject", "--bbox", "--bbox-crs", "--clip", "-f", "--format", "--layer", "--lco", "--dsco"}
_MERGE_SWITCHES = {"--overwrite", "--update", "--3d", "--no-style"}
_TRACE_SWITCHES = {"--log"}
_RESERVED = {"--window", "--threads", "--json"}


@dataclass
class Passed:
    """isoseam's own options, each as one word."""

    input: list[str] = field(default_factory=list)
    trace: list[str] = field(default_factory=list)
    merge: list[str] = field(default_factory=list)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number, 1 or more")
    return int(text)


def parse(words: Sequence[str] | None) -> tuple[argparse.Namespace, Passed]:
    parser = argparse.ArgumentParser(
        prog="isoseam-dask",
        allow_abbrev=False,
        description="Contour a large raster with isoseam, tile by tile, on Dask. Run it again to resume after a stop.",
        epilog="Any option of `isoseam lines` or `isoseam bands` may follow OUTPUT, such as -i 0.5 or --to-crs EPSG:4326.",
    )
    parser.add_argument("product", choices=["lines", "bands"])
    parser.add_argument("input", metavar="INPUT", help="a raster, a VRT, or a folder or pattern of adjoining rasters")
    parser.add_argument("output", metavar="OUTPUT", help="the merged file; with --no-merge, the folder of tiles")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster [default: one on this machine]")
    parser.add_argument(
        "--workers", metavar="N", type=_positive, default=os.cpu_count(), help="tiles at once on this machine"
    )
    parser.add_argument("--tile-size", metavar="PIXELS", type=_positive, default=8192, help="[default: %(default)s]")
    parser.add_argument("--tiles", metavar="FOLDER", help="where tiles wait for the merge [default: OUTPUT.tiles]")
    parser.add_argument("--keep-tiles", action="store_true", help="keep them after the merge")
    parser.add_argument("--no-merge", action="store_true", help="leave the tiles in the folder OUTPUT")
    parser.add_argument(
        "--retries", metavar="N", type=int, default=2, help="for a tile that fails [default: %(default)s]"
    )
    parser.add_argument(
        "--program", default=os.environ.get("ISOSEAM", "isoseam"), help="[default: $ISOSEAM, or isoseam]"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")
    arguments, rest = parser.parse_known_args(words)

    passed, remaining = Passed(), iter(rest)
    for word in remaining:
        if not word.startswith("-") or word == "-":
            parser.error(f"'{word}' is not an option; isoseam's options go after OUTPUT")
        flag = word.partition("=")[0] if word.startswith("--") else word[:2]
        if flag in _RESERVED:
            parser.error(f"{flag} is set by isoseam-dask itself")
        if word == flag and flag not in _MERGE_SWITCHES | _TRACE_SWITCHES:
            word = f"{flag}={next(remaining, '')}"
        group = passed.input if flag in _INPUT else passed.merge if flag in _MERGE | _MERGE_SWITCHES else passed.trace
        group.append(word)
    if arguments.no_merge and (passed.merge or arguments.tiles):
        parser.error(
            f"{(passed.merge or ['--tiles'])[0].partition('=')[0]} is for the merge, so it cannot go with --no-merge"
        )
    return arguments, passed
