"""Measures each figure beside its baseline, and prints a table. scripts/bench runs this."""
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

BUILD, FIELDS = Path(sys.argv[1]), sys.argv[2]
CAMERAS = Path(__file__).parents[2] / "etc/cameras"
CHIPS = ("ad9992", "ad9991", "vsp01m01")
ONE_CPU = ("taskset", "-c", str(min(os.sched_getaffinity(0))))
ROUND_TRIP = BUILD / "tests/bench/round_trip"
FIELD_S = 790 * 1268 / 20e6
IDLE_S = 3


def row(what, figure, baseline, value, target, least=False):
    verdict = "met" if (value >= target if least else value <= target) else "**missed**"
    print(f"| {what} | {figure} | {baseline} | {value:.3g} | {target:g} | {verdict} |", flush=True)


def request(method, **params):
    return {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.readline()
        yield process
        process.terminate()


def round_trip(path, count, *messages):
    lines = [json.dumps(message) + "\n" for message in messages]
    return int(subprocess.check_output([*ONE_CPU, ROUND_TRIP, path, str(count), *lines])) / 1000


def inside(*arguments):
    return json.loads(subprocess.check_output([BUILD / "tests/bench/inside", *arguments]))


def round_trips(folder):
    with running(*ONE_CPU, ROUND_TRIP, folder / "echo"):
        echo = round_trip(folder / "echo", 50000, request("status"))
    with running(*ONE_CPU, BUILD / "ccdtgd", "--sim", "--sim-clock", "manual", "--socket",
                 folder / "a", "--state-dir", folder / "state"):
        status = round_trip(folder / "a", 50000, request("status"))
        change = round_trip(folder / "a", 10000, *([request("settings.set", gain_db=gain),
                                                    request("sim.step")] for gain in (7, 8)))
    row("`status` round trip", f"{status:.1f} µs", f"{echo:.1f} µs", status / echo, 1.6)
    row("`settings.set` round trip", f"{change:.1f} µs", f"{echo:.1f} µs", change / echo, 4)


def ten_times(folder):
    sized = {"batch": lambda n: [request("lock.release")] * 25 * n,
             "request": lambda n: {**request("status"), "id": "x" * 10000 * n},
             "waveform": lambda n: request("wave.get", lines=[1, 70 * n])}
    with running(*ONE_CPU, BUILD / "ccdtgd", "--sim", "--sim-clock", "manual", "--socket",
                 folder / "c"):
        for name, message in sized.items():
            usual, large = (round_trip(folder / "c", 100, message(n)) for n in (1, 10))
            row(f"A {name} ten times as long", f"{large:.0f} µs", f"{usual:.0f} µs",
                large / usual, 12)


def latency(folder):
    camera = (CAMERAS / "icx204-ad9992.json").read_text()
    for old, new in (("20MHz", "40MHz"), ('"full"', '"draft"'), ("8ms", "4ms"),
                     ("../", f"{CAMERAS}/../")):
        camera = camera.replace(old, new)
    (folder / "fast.json").write_text(camera)
    found = inside("latency", folder / "fast.json", FIELDS)
    for name, ours, bare in zip(("median", "99th percentile"), found["daemon"], found["bare"]):
        row(f"VD to the write, {name}", f"{ours / 1e3:.0f} µs", f"{bare / 1e3:.0f} µs",
            ours / bare, 2)
    row(f"Late fields in {FIELDS}", "real-time" if found["real_time"] else "no real-time priority",
        "", found["late"], 0)


def memory_mb(process):
    sizes = dict(re.findall(r"(\w+): +(\d+) kB", Path(f"/proc/{process.pid}/smaps_rollup")
                            .read_text()))
    return int(sizes["Rss"]) / 1024, int(sizes["Anonymous"]) / 1024


def wake_ups(process):
    def count():
        return sum(int(re.search(r"\nvoluntary_ctxt_switches:\s+(\d+)", each.read_text())[1])
                   for each in Path(f"/proc/{process.pid}/task").glob("*/status"))

    time.sleep(0.5)
    before = count()
    time.sleep(IDLE_S)
    return count() - before


def idling(folder):
    with running(BUILD / "ccdtgd", "--sim", "--socket", folder / "b") as daemon:
        woken, fields = wake_ups(daemon), round(IDLE_S / FIELD_S)
        row("Idle wake-ups", woken, f"{fields} VDs", woken / fields, 1.02)
        resident, private = memory_mb(daemon)
        row("Idle memory, resident MB", "", "", resident, 7)
        row("Idle memory, private MB", "", "", private, 1)
        round_trip(folder / "b", 1, request("power.set", state="standby"))
        row("Wake-ups in standby", "", "", wake_ups(daemon), 0)
        round_trip(folder / "b", 100, [request("status")] * 100)
        before = memory_mb(daemon)[1]
        round_trip(folder / "b", 10000, [request("status")] * 100)
        row("Growth over a million requests, MB", "", "", memory_mb(daemon)[1] - before, 0.01)


def chips():
    cameras = [CAMERAS / f"icx204-{chip}.json" for chip in CHIPS]
    for name, each in zip(("start-up", "a mode switch", "a shot"),
                          zip(*(inside("bus", camera) for camera in cameras))):
        bits, fewest = max(each, key=lambda pair: pair[0] / pair[1])
        row(f"Bits for {name}", bits, fewest, bits / fewest, 1.05)
    edges, fields = map(min, zip(*(inside("sim", camera) for camera in cameras)))
    row("Simulator with every V edge", "", "real time", edges, 10, least=True)
    row("Simulator, counting fields", "", "real time", fields, 3000, least=True)


print("| What | Measured | Baseline | Ratio or value | Target | |\n|---|---|---|---|---|---|")
with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
    for part in (round_trips, ten_times, latency, idling):
        part(Path(scratch))
chips()
