"""Kills, and clients that behave badly. Each test ends with a healthy daemon."""
import json
import random
import socket
import unittest

from harness import Case

FIELD_NS = 790 * 1268 * 50


class Abuse(Case):
    def test_nothing_acknowledged_is_lost_to_a_kill(self):
        chance = random.Random(1)
        # Level n is set, and then saved. A request that was under way may or may not have held.
        acknowledged = {"settings.set": 0, "preset.save": 0}
        sent = 0
        for _ in range(200):
            self.daemon = self.spawn("ccdtgd", "--sim", "--sim-clock", "manual", "--state-dir", "s")
            self.assertIn("listening", self.daemon.stderr.readline())
            client = self.connect()
            if sent:
                found = {"settings.set": client.call("settings.get"),
                         "preset.save": client.call("preset.load", name="p", dry_run=True)}
                for method, settings in found.items():
                    level = round(settings["requested"]["exposure"] * 1e6) - 1000
                    self.assertTrue(acknowledged[method] <= level <= sent, (method, level))
            requests = [(method, sent + n) for n in range(1, 9) for method in acknowledged]
            for method, level in requests:
                params = {"name": "p"} if "preset" in method else {"exposure": f"{1000 + level}us"}
                client.send(method, method, **params)
            sent += 8
            for method, level in requests[:chance.randint(2, len(requests) - 1)]:
                self.assertIn("result", client.reply())
                acknowledged[method] = level
            self.daemon.kill()
            self.daemon.communicate()
            client.close()
        self.assertEqual(list((self.folder / "s").rglob("*unused*")), [])

    def raw(self):
        link = socket.socket(socket.AF_UNIX)
        self.addCleanup(link.close)
        link.connect(str(self.path))
        return link

    def test_a_burst_keeps_time_among_bad_clients(self):
        self.start_daemon("--sim", through=("prlimit", "--nofile=48"))
        client = self.connect()
        client.call("shot.start", exposure="5ms", count=10, interval="200ms", delay="500ms")
        request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "rpc.discover"}).encode() + b"\n"
        self.raw().sendall(request * 200)
        dribbler = self.raw()
        for byte in request:
            dribbler.send(bytes([byte]))
            with self.raw() as vanisher:
                vanisher.send(request[:20])
        crowd = [self.raw() for _ in range(60)]

        frames = client.call("shot.wait")["frames"]
        starts = [frame["start"]["monotonic_ns"] for frame in frames]
        self.assertEqual([b - a for a, b in zip(starts, starts[1:])], [4 * FIELD_NS] * 9)
        for link in crowd:
            link.close()
        self.assertEqual(self.connect().call("status")["state"], "on")

    def test_each_limit_is_named_under_a_memory_cap(self):
        self.start_sim()
        client = self.connect()
        status = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "status"})
        for text, limit in (("[" * 100000, "32"), ("[" + ",".join([status] * 257) + "]", "256"),
                            ("x" * 50_000_000, "1048576")):
            client.socket.sendall(text.encode() + b"\n")
            self.assertIn(limit, client.reply()["error"]["message"])
        with open(f"/proc/{self.daemon.pid}/maps") as maps:
            sanitized = "libasan" in maps.read()
        with open(f"/proc/{self.daemon.pid}/status") as facts:
            peak_kb = next(int(line.split()[1]) for line in facts if line.startswith("VmHWM"))
        self.assertTrue(sanitized or peak_kb < 25000, peak_kb)
        crowd = [self.connect() for _ in range(256)]
        self.assertIn("256 clients", crowd[-1].read()["error"]["message"])
        self.assertEqual(client.call("status")["state"], "on")


if __name__ == "__main__":
    unittest.main()
