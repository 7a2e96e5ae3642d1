#!/usr/bin/env python3
"""Runs a dEQP or Khronos test program on a case list, in parallel, and compares the results with the expected ones.

Each result is appended to RESULTS as it arrives, and a second run with the same file goes on where the first stopped.
A crash or a hang costs the one case. Exit status: 0 if every result is as expected, 1 if not, 2 for a wrong call.
"""
import argparse
import collections
import os
import re
import select
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional, TextIO

HERE = Path(__file__).resolve().parent
BATCH_SIZE = 400
GOOD = ("Pass", "NotSupported", "QualityWarning", "CompatibilityWarning")
STARTED = re.compile(r"Test case '(.+)'\.\.")
ENDED = re.compile(r"  (Pass|Fail|NotSupported|QualityWarning|CompatibilityWarning|ResourceError|InternalError|Crash"
                   r"|Timeout|Waiver|DeviceLost) \((.*)")
OPTIONS = ["--deqp-surface-type=pbuffer", "--deqp-visibility=hidden", "--deqp-watchdog=disable",
           "--deqp-log-images=disable", "--deqp-log-shader-sources=disable", "--deqp-log-flush=disable"]
# Some cases free and allocate so much that half of their time goes to glibc returning it to the kernel.
KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(256 << 20), "MALLOC_MMAP_THRESHOLD_": str(32 << 20)}


class WrongCall(Exception):
    pass


@dataclass
class Result:
    status: str
    detail: str


def read_lines(path: Path) -> list[str]:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    return [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")]


def read_results(path: Path) -> dict[str, Result]:
    """Lines of case, status and detail, separated by tabs. A later line replaces an earlier one."""
    rows = [line.split("\t", 2) + [""] for line in read_lines(path)]
    return {row[0]: Result(row[1], row[2]) for row in rows if len(row) > 2}


class Recorder:
    """Keeps the results, in memory and in the file, and shows progress."""

    def __init__(self, results: dict[str, Result], file: TextIO, total: int) -> None:
        self.results, self.file, self.total = results, file, total
        self.lock = threading.Lock()
        self.done = self.bad = 0
        self.start = self.shown = time.monotonic()

    def add(self, case: str, result: Result) -> None:
        with self.lock:
            self.results[case] = result
            print(case, result.status, result.detail, sep="\t", file=self.file, flush=True)
            self.done += 1
            self.bad += result.status not in GOOD
            now = time.monotonic()
            if now - self.shown > (0.2 if sys.stderr.isatty() else 60):
                self.shown = now
                print(f"{self.done} of {self.total} cases, {self.bad} failed, {now - self.start:.0f} s",
                      end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr, flush=True)


def output_lines(descriptor: int, seconds: float) -> Iterator[Optional[str]]:
    """Gives None, and ends, when that long passes without a case starting."""
    pending, deadline = b"", time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0 and select.select([descriptor], [], [], left)[0]:
        chunk = os.read(descriptor, 1 << 16)
        *lines, pending = (pending + (chunk or b"\n")).split(b"\n")
        for line in lines:
            if line.startswith(b"Test case '"):
                deadline = time.monotonic() + seconds
            yield line.decode(errors="replace")
        if not chunk:
            return
    yield None


def processor_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def run_once(cases: list[str], arguments: argparse.Namespace, recorder: Recorder) -> list[str]:
    """Runs one process until it ends, and returns the cases that are left."""
    environment = {**KEEP_FREED_MEMORY, **os.environ, "EGL_PLATFORM": "surfaceless"}
    if arguments.vendor != "system":
        environment["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(Path(arguments.vendor).resolve())
    left, running, last_line, hung = dict.fromkeys(cases), None, "", False
    spent = 0.0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases.txt").write_text("\n".join(cases) + "\n", encoding="utf-8")
        command = [str(arguments.program.resolve()), f"--deqp-archive-dir={arguments.program.resolve().parent}",
                   "--deqp-caselist-file=cases.txt", "--deqp-log-filename=log.qpa",
                   f"--deqp-gl-config-name={arguments.config}", f"--deqp-surface-width={arguments.size}",
                   f"--deqp-surface-height={arguments.size}", f"--deqp-base-seed={arguments.seed}", *OPTIONS]
        with subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            assert process.stdout is not None
            for line in output_lines(process.stdout.fileno(), arguments.timeout):
                if line is None:
                    hung = True
                    process.kill()
                elif started := STARTED.match(line):
                    running, last_line = started[1], ""
                elif running and (ended := ENDED.match(line)):
                    recorder.add(running, Result(ended[1], ended[2].removesuffix(")")))
                    if arguments.times:
                        before, spent = spent, processor_seconds(process.pid)
                        with arguments.times.open("a", encoding="utf-8") as times:
                            print(f"{running}\t{spent - before:.2f}", file=times)
                    left.pop(running, None)
                    running = None
                elif line.strip():
                    last_line = line.strip()
    if process.returncode == -2:
        raise KeyboardInterrupt
    if running:
        recorder.add(running, Result("Timeout" if hung else "Crash", f"status {process.returncode}: {last_line}"))
        left.pop(running, None)
    elif len(left) == len(cases):
        if process.returncode != 0:
            raise WrongCall(f"{arguments.program} ran no case (status {process.returncode}): {last_line}")
        for case in cases:
            recorder.add(case, Result("Missing", "the program has no such case"))
        return []
    return list(left)


def run_cases(cases: list[str], results: dict[str, Result], arguments: argparse.Namespace) -> None:
    size = max(1, min(BATCH_SIZE, len(cases) // (4 * arguments.jobs)))
    with arguments.results.open("a+", encoding="utf-8") as file:
        if file.tell() > 0 and not arguments.results.read_bytes().endswith(b"\n"):
            file.write("\n")  # The last run was cut off in mid-line.
        recorder = Recorder(results, file, len(cases))

        def run_batch(batch: list[str]) -> None:
            while batch:
                batch = run_once(batch, arguments, recorder)

        pool = ThreadPoolExecutor(arguments.jobs)
        try:
            list(pool.map(run_batch, [cases[start:start + size] for start in range(0, len(cases), size)]))
        finally:
            pool.shutdown(cancel_futures=True)


def report(results: dict[str, Result], expected: dict[str, Result]) -> bool:
    def is_expected(case: str, result: Result) -> bool:
        return result.status == expected[case].status if case in expected else result.status in GOOD

    surprises = [case for case, result in results.items() if not is_expected(case, result)]
    for case in surprises[:20]:
        wanted = expected[case].status if case in expected else "Pass"
        print(f"{case}: {results[case].status}, expected {wanted}: {results[case].detail}")
    if len(surprises) > 20:
        for group, count in collections.Counter(".".join(case.split(".")[:4]) for case in surprises).most_common(40):
            print(f"{count:6} unexpected in {group}")
    counts = collections.Counter(result.status for result in results.values())
    supported = len(results) - counts["NotSupported"]
    passed = sum(counts[status] for status in GOOD) - counts["NotSupported"]
    print(f"{passed} of {supported} supported cases pass ({100 * passed / max(supported, 1):.3f}%); "
          + ", ".join(f"{count} {status}" for status, count in counts.most_common())
          + f"; {len(surprises)} unexpected")
    return not surprises


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=Path, help="deqp-gles2, deqp-gles3, deqp-gles31 or glcts, built for EGL")
    parser.add_argument("cases", type=Path, help="a case list, one name a line")
    parser.add_argument("results", type=Path, help="the file of results, to make or to go on with")
    parser.add_argument("--vendor", default=str(HERE.parents[1] / "build/refgl_egl.json"),
                        help="a GLVND vendor file, or `system` (default: this checkout's build)")
    parser.add_argument("--expected", type=Path, default=HERE / "expected.tsv", help="the cases that do not pass")
    parser.add_argument("--config", default="rgba8888d24s8ms0", help="the pbuffer's format, as dEQP names it")
    parser.add_argument("--size", type=int, default=256, help="the pbuffer's width and height")
    parser.add_argument("--seed", type=int, default=0, help="the base seed of the cases that are random")
    parser.add_argument("--times", type=Path, metavar="FILE", help="append each case's processor seconds to this")
    parser.add_argument("--match", default="", help="only the cases that match this expression")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth of those")
    parser.add_argument("--retry", action="store_true", help="run the failed cases of RESULTS again")
    parser.add_argument("--timeout", type=float, default=300, help="seconds for one case")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    if min(arguments.every, arguments.jobs, arguments.size) < 1:
        raise WrongCall("--every, --jobs and --size are at least 1")
    if arguments.vendor != "system" and not Path(arguments.vendor).is_file():
        raise WrongCall(f"there is no vendor file {arguments.vendor}")
    cases = [case for case in read_lines(arguments.cases) if re.search(arguments.match, case)]
    cases = cases[::arguments.every]
    if not cases:
        raise WrongCall(f"no case of {arguments.cases} is selected")
    expected = read_results(arguments.expected)
    results = read_results(arguments.results) if arguments.results.exists() else {}
    run_cases([case for case in cases if case not in results or (arguments.retry and results[case].status not in GOOD)],
              results, arguments)
    return 0 if report({case: results[case] for case in cases}, expected) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (WrongCall, OSError, re.error) as error:
        print(f"run.py: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
