"""Runs the built programs as a user would."""
import json
import os
import re
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ.get("SOURCE_DIR", Path(__file__).parents[2])).resolve()
BUILD = Path(os.environ.get("BUILD_DIR", ".")).resolve()
CAMERAS = SOURCE / "etc/cameras"
PATIENCE_S = 60


def read_jsonc(path):
    return json.loads(re.sub(r'("(?:[^"\\]|\\.)*")|//.*', lambda found: found[1] or "",
                             Path(path).read_text(encoding="utf-8")))


def read_vcd(path):
    """Each wire's changes as (picoseconds, level), beginning with its first level."""
    names, changes, now = {}, {}, 0
    for line in Path(path).read_text().splitlines():
        if line.startswith("$var"):
            _, _, _, code, name, _ = line.split()
            names[code] = name
            changes[name] = []
        elif line.startswith("#"):
            assert int(line[1:]) >= now
            now = int(line[1:])
        elif line[0] in "01z":
            changes[names[line[1:]]].append((now, line[0]))
    return changes


def edges(changes, level):
    return [time for time, new in changes[1:] if new == level]


class Client:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE_S)
        self.socket.connect(str(path))
        self.lines = self.socket.makefile("rb")
        self.events = []

    def close(self):
        self.lines.close()
        self.socket.close()

    def send(self, method, request_id=1, **params):
        request = {"jsonrpc": "2.0", "id": request_id, "method": method, "params": params}
        self.socket.sendall(json.dumps(request).encode() + b"\n")

    def read(self):
        return json.loads(self.lines.readline())

    def reply(self):
        while "method" in (message := self.read()):
            self.events.append(message["params"])
        return message

    def call(self, method, **params):
        self.send(method, **params)
        reply = self.reply()
        assert "result" in reply, reply
        return reply["result"]

    def event(self, kind):
        while True:
            event = self.events.pop(0) if self.events else self.read()["params"]
            if event["type"] == kind:
                return event


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="ccdtg-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.path = self.folder / "ccdtg/camera.sock"
        self.env = {**os.environ, "XDG_RUNTIME_DIR": folder.name,
                    "CCDTG_CONNECT": f"unix:{self.path}"}

    def camera_file(self, example="icx204-ad9992", without=(), **changes):
        camera = read_jsonc(CAMERAS / f"{example}.json")
        camera["sensor"] = str(CAMERAS / camera["sensor"])
        camera = {key: value for key, value in {**camera, **changes}.items() if key not in without}
        (self.folder / "camera.json").write_text(json.dumps(camera))
        return self.folder / "camera.json"

    def spawn(self, program, *arguments, env=None, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE,
                   "stdin": subprocess.DEVNULL, **streams}
        process = subprocess.Popen([BUILD / program, *map(str, arguments)], text=True,
                                   env={**self.env, **(env or {})}, cwd=self.folder, **streams)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def run_program(self, program, *arguments, status=0, **options):
        process = self.spawn(program, *arguments, **options)
        out, err = process.communicate(timeout=PATIENCE_S)
        self.assertEqual(process.returncode, status, err)
        return out if status == 0 else out + err

    def ctl(self, *arguments, **options):
        return self.run_program("ccdtgctl", *arguments, **options)

    def ctl_json(self, *arguments):
        return json.loads(self.ctl("--json", *arguments))

    def start_daemon(self, *arguments, env=None):
        self.daemon = self.spawn("ccdtgd", *arguments, env=env)
        self.assertIn(f"listening on {self.path}", self.daemon.stderr.readline())
        self.addCleanup(self.stop_daemon, self.daemon)

    def start_sim(self, *arguments, clock="manual"):
        self.start_daemon("--sim", "--sim-clock", clock, *arguments)

    def stop_daemon(self, daemon):
        if daemon.returncode is None:
            daemon.terminate()
            log = daemon.communicate(timeout=PATIENCE_S)[1]
            self.assertEqual(daemon.returncode, 0, log)

    def connect(self):
        client = Client(self.path)
        self.addCleanup(client.close)
        return client
