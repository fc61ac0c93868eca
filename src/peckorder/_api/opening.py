"""From a caller's data and resource options to a pass runner."""

import re
from typing import Any

from peckorder._core.budget import Budget
from peckorder._core.errors import InputError, whole_number
from peckorder._core.machine import usable_bytes, usable_cores
from peckorder._core.option_names import option
from peckorder._io.objects.dispatch import as_source
from peckorder._passes.runner import Progress, Runner


def open_runner(
    data: Any,
    *,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Runner:
    if threads is None:
        threads = usable_cores()
    budget = Budget(usable_bytes() // 2) if memory is None else Budget(parse_size(memory), given=True)
    runner = Runner(as_source(data), whole_number("threads", threads, 1), budget, progress)
    if client is not None:
        from peckorder._passes.cluster import Cluster  # it imports PyArrow's kernels, which is slow

        runner.cluster = Cluster(client, runner.source)
    return runner


def parse_size(size: int | str) -> int:
    """Bytes, from a number or from text such as 500MB (powers of 1000) or 2GiB (powers of 1024)."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?", str(size).strip().lower())
    if not match:
        raise InputError(f"{option('memory')} must be a size such as 500MB or 2GiB, not {size!r}")
    number, prefix, binary = match.groups()
    return int(float(number) * (1024 if binary else 1000) ** " kmgt".index(prefix or " "))
