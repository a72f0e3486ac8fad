"""Folders of format version 1, whose journal held digests of points by batch, and not the points."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.runtime.storage.journal import Record

_UNKNOWN = "0" * 16


def converted(records: list[Record], width: int, initial: Record | None = None) -> Iterator[Record]:
    """The records after the header, in today's format. `initial` adds the run's `x0`, if that is at hand."""
    config, count = records[0]["config"], 0
    searches: list[dict[int, list[Record]]] = [defaultdict(list)]
    restarts: list[Record | None] = [None]
    for record in records[1:]:
        if record["kind"] == "restart":
            searches.append(defaultdict(list))
            restarts.append(record)
        else:
            searches[-1][record["batch"]].append(record)
    for batches, restart in zip(searches, restarts, strict=True):
        if restart:
            yield {"kind": "restart", "records": restart["records"], "notes": restart["notes"]}
        yield from (_settings(each, config) for each in batches.pop(0, []))
        if initial and not restart:
            yield initial
            count = initial["count"]
            if "values" not in initial:  # then it was the first batch
                yield from _answers(batches.pop(1, []), 0, width, config)
        yield {"kind": "start", "parallel": None}
        memos = 0
        for _, batch in sorted(batches.items()):
            for value in (each["value"] for each in batch if each["kind"] == "memo"):
                yield {"kind": "memo", "number": memos, "value": value, "arrays": [], "end": 0, "bytes": 0}
                memos += 1
            known = {
                row: digest
                for each in batch
                for row, digest in zip(each.get("rows", ()), each.get("digests", ()), strict=True)
            }
            size = max(known, default=-1) + 1
            if size:
                digests = "".join(known.get(row, _UNKNOWN) for row in range(size))
                stage = config.get("names", {}).get("strategy") or config["strategy"].get("name", "")
                yield {"kind": "suggested", "first": count, "count": size, "digests": digests, "stage": stage}
            yield from _answers(batch, count, width, config)
            count += size


def stored_points(folder: Path) -> Iterator[Floats]:
    """The points that a folder holds outside its journal: fronts, and what `keep_points` wrote."""
    for path in [folder / "arrays.npz", *folder.glob("restart-*.npz"), *sorted(folder.glob("points/*.npz"))]:
        damaged = suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
        with damaged, np.load(path, allow_pickle=False) as file:
            yield file["x"]


def _settings(record: Record, config: Record) -> Record:
    return {"kind": "settings", "budget": record["budget"], "parallel": None, "config": config}


def _answers(batch: list[Record], first: int, width: int, config: Record) -> Iterator[Record]:
    for record in batch:
        if record["kind"] == "budget":
            yield _settings(record, config)
        elif record["kind"] == "asked":
            yield {
                "kind": "asked",
                "ids": [first + row for row in record["rows"]],
                "together": True,
                "time": None,
            }
        elif record["kind"] == "evaluated":
            reasons = (reason for _, reason in record.get("errors", ()))
            answer: Record = {}
            for row, values in zip(record["rows"], record["values"], strict=True):
                if not answer or answer["first"] + len(answer["values"]) != first + row:
                    yield from [answer] * bool(answer)
                    clock = [record["seconds"], record["objective_seconds"]]
                    answer = {"kind": "answered", "first": first + row, "values": [], "clock": clock}
                if values is None:
                    answer.setdefault("errors", []).append([len(answer["values"]), next(reasons, "Failed")])
                answer["values"].append(values or [None] * width)
            yield answer
