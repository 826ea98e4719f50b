"""What release 0.1 promised. The records in tests/compat/ are added to, and never changed."""
import json
import re
import shutil
import subprocess
import unittest

from harness import BUILD, SOURCE, Case, read_jsonc

RECORDS = SOURCE / "tests/compat"


class Compat(Case):
    def test_the_library_keeps_its_functions_and_their_types(self):
        record = RECORDS / "abi-1.h"
        subprocess.run(["cc", "-fsyntax-only", "-Werror", "-include",
                        SOURCE / "lib/client/ccdtg.h", "-x", "c", record], check=True)
        exported = subprocess.check_output(["nm", "-D", BUILD / ".libs/libccdtg.so.1"], text=True)
        names = re.findall(r"(ccdtg_\w+)\(", record.read_text())
        self.assertEqual(len(names), 39)
        for name in names:
            self.assertRegex(exported, f"T {name}@@?CCDTG_1\n")

    def test_the_protocol_keeps_its_methods_parameters_and_results(self):
        self.start_sim()
        now = {each["name"]: each for each in self.connect().call("rpc.discover")["methods"]}
        for name, old in read_jsonc(RECORDS / "methods-1.json").items():
            with self.subTest(name):
                params = now[name]["params"]
                self.assertEqual(now[name]["x-role"], old["role"])
                self.assertLessEqual(set(old["params"]), {each["name"] for each in params})
                self.assertLessEqual({each["name"] for each in params if each["required"]},
                                     set(old["required"]))
                self.assertLessEqual(set(old["result"]),
                                     set(now[name]["result"]["schema"].get("properties", {})))

    def test_stored_files_open_whole(self):
        shutil.copytree(RECORDS / "state", self.folder / "state", copy_function=shutil.copyfile)
        subprocess.run(["chmod", "-R", "u+w", self.folder / "state"], check=True)
        self.daemon = self.spawn("ccdtgd", "--sim", "--sim-clock", "manual", "--state-dir", "state",
                                 RECORDS / "camera.json")
        self.addCleanup(self.stop_daemon, self.daemon)
        self.assertIn("shot 7 was interrupted", self.daemon.stderr.readline())
        self.assertIn("listening", self.daemon.stderr.readline())
        client = self.connect()
        self.assertEqual(client.call("preset.list"), {"presets": ["night"], "startup": "night"})
        for result, name in ((client.call("settings.get"), "settings.json"),
                             (client.call("preset.load", name="night"), "presets/night.json")):
            stored = json.loads((RECORDS / "state" / name).read_text())
            self.assertEqual(result["mode"], stored["mode"])
            for key, value in stored["settings"].items():
                self.assertEqual(result["requested"].get(key, result[key]), value)
        self.assertEqual(client.call("register.get", name="SUBCK_POL")["confidence"], "documented")


if __name__ == "__main__":
    unittest.main()
