"""The daemon's socket, its clients, and its life as a process."""
import json
import socket
import unittest

from harness import Case, edges, read_vcd

STATUS = b'{"jsonrpc": "2.0", "id": 7, "method": "status"}'


class Streams(Case):
    def setUp(self):
        super().setUp()
        self.start_sim()

    def test_a_message_can_come_a_byte_at_a_time_and_from_windows(self):
        client = self.connect()
        for byte in b"\xef\xbb\xbf" + STATUS + b"\r\n\r\n":
            client.socket.send(bytes([byte]))
        self.assertEqual(client.reply()["id"], 7)
        self.assertEqual(client.call("status")["state"], "on")

    def test_a_client_that_has_stopped_sending_is_answered_and_closed(self):
        client = self.connect()
        client.socket.sendall(STATUS + b"\n" + STATUS)
        client.socket.shutdown(socket.SHUT_WR)
        self.assertEqual([json.loads(line)["id"] for line in client.lines], [7, 7])

    def test_an_overlong_line_is_refused_and_the_next_one_served(self):
        client = self.connect()
        client.socket.sendall(b"x" * 3_000_000 + b"\n" + STATUS + b"\n")
        self.assertEqual(client.reply()["error"]["data"]["kind"], "limit")
        self.assertEqual(client.reply()["id"], 7)

    def test_a_client_that_never_reads_holds_up_no_one_and_learns_its_loss(self):
        slow, other = self.connect(), self.connect()
        slow.call("events.subscribe", types=["field"])
        self.assertEqual(other.call("sim.step", fields=20000)["field"], 20000)
        received = 0
        while (event := slow.read()["params"])["type"] == "field":
            received += 1
        self.assertEqual((event["type"], received + event["lost"]), ("gap", 20000))

    def test_a_shot_outlives_its_client(self):
        first = self.connect()
        shot = first.call("shot.start", exposure="1ms", count=2)["shot"]
        first.socket.send(b'{"half a mess')
        first.close()
        second = self.connect()
        second.call("sim.step", fields=9)
        self.assertEqual(second.call("shot.get", shot=shot)["outcome"], "completed")

    def test_a_second_daemon_is_refused_and_a_dead_ones_socket_is_reused(self):
        self.assertIn("another daemon", self.run_program("ccdtgd", "--sim", status=1))
        self.assertEqual(self.connect().call("status")["state"], "on")
        self.daemon.kill()
        self.daemon.wait()
        self.start_sim()
        self.assertEqual(self.connect().call("status")["state"], "on")

    def test_stopping_ends_the_shot_and_removes_the_socket(self):
        client = self.connect()
        client.call("events.subscribe")
        client.call("shot.start", exposure="bulb")
        self.stop_daemon(self.daemon)
        self.assertEqual(client.event("shot.ended")["outcome"], "aborted")
        self.assertFalse(self.path.exists())


class RealClock(Case):
    def test_replies_wait_until_they_are_true_and_block_nothing(self):
        self.start_sim(clock="real")
        client = self.connect()
        switch = client.call("mode.set", mode="draft")
        self.assertGreaterEqual(client.call("status")["field"], switch["field"])

        client.call("shot.start", exposure="1ms", trigger=True)
        client.send("shot.wait", request_id="wait")
        client.send("status", request_id="status")
        self.assertEqual(client.reply()["id"], "status")
        client.send("shot.abort", request_id="abort")
        replies = [client.reply(), client.reply()]
        self.assertEqual({reply["id"]: reply["result"]["outcome"] for reply in replies},
                         {"wait": "aborted", "abort": "aborted"})

    def test_a_count_that_standby_overtakes_is_not_reported_as_done(self):
        self.start_sim(clock="real")
        client = self.connect()
        client.call("settings.set", frame_period="500ms")
        calls = [("counter.run", {"counter": "secondary", "action": "once"}),
                 ("counter.run", {"counter": "secondary", "action": "once"}),
                 ("power.set", {"state": "standby"})]
        client.socket.sendall(json.dumps([{"jsonrpc": "2.0", "id": n, "method": m, "params": p}
                                          for n, (m, p) in enumerate(calls)]).encode() + b"\n")
        replies = {reply["id"]: reply for reply in client.read()}
        self.assertEqual(replies[1]["error"]["data"]["kind"], "wrong_state")

    def test_standby_and_waking_work_in_the_field_thread(self):
        self.start_sim(clock="real")
        client = self.connect()
        client.call("power.set", state="standby", level=3)
        stopped = client.call("status")["field"]
        client.call("power.set", state="on")
        client.call("events.subscribe", types=["field"])
        self.assertGreater(client.event("field")["field"], stopped)


class Process(Case):
    def test_the_daemon_records_its_pins(self):
        self.start_sim("--vcd", "pins.vcd")
        client = self.connect()
        client.call("shot.start", exposure="2ms", count=3, strobe="100us")
        client.call("sim.step", fields=7)
        frames = client.call("shot.get")["frames"]
        self.stop_daemon(self.daemon)
        self.assertEqual(edges(read_vcd(self.folder / "pins.vcd")["strobe"], "1"),
                         [1000 * frame["start"]["monotonic_ns"] for frame in frames])

    def test_wrong_usage_and_bad_files_end_it_with_a_reason(self):
        (self.folder / "file").write_text("mine")
        for arguments, status, words in (([], 2, "--sim"),
                                         (["--sim", "--sim-clock=x"], 2, "real or manual"),
                                         (["absent.json"], 1, "absent.json: No such file"),
                                         (["--sim", "--socket=file"], 1, "not a socket")):
            self.assertIn(words, self.run_program("ccdtgd", *arguments, status=status))
        self.assertEqual((self.folder / "file").read_text(), "mine")


if __name__ == "__main__":
    unittest.main()
