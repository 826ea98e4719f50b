"""The files of `ccdtgctl wave`, as other people's programs read them."""
import json
import re
import subprocess
import unittest
from xml.etree import ElementTree

from harness import CAMERAS, Case, edges, read_jsonc, read_vcd

ICX204 = CAMERAS / "icx204-ad9992.json"
AXIS = 800

# From the data sheets: the bits of an address, and of the word at an address.
FRAMINGS = {
    "ad9992": (12, lambda address: 28),
    "ad9991": (8, lambda address: 24),
    "vsp01m01": (10, lambda address: 6 if address < 0x100 else 16 if address < 0x180 else 22),
}


def words_of(transfer, address_bits, word_bits):
    """The writes in one chip select, whose bytes were read least significant bit first."""
    bits = int.from_bytes(transfer, "little")
    address, used = bits % 2**address_bits, address_bits
    while used + word_bits(address) <= 8 * len(transfer):
        yield address, (bits >> used) % 2**word_bits(address)
        used += word_bits(address)
        address += 1


class Vcd(Case):
    def tool(self, *arguments):
        return subprocess.check_output(arguments, cwd=self.folder, text=True)

    def record(self, chip):
        camera = self.camera_file(f"icx204-{chip}", startup={"mode": "draft"},
                                  spi={"device": "/dev/spidev0.0", "speed": "8MHz"})
        self.ctl("wave", camera, "-o", "out.vcd", "--fields", 1, "--spi")
        return camera

    def test_sigrok_reads_our_words_back(self):
        for chip, framing in FRAMINGS.items():
            with self.subTest(chip):
                table = re.findall(r"^([0-9A-F]+) ([0-9A-F]+)",
                                   self.ctl("compile", self.record(chip)), re.MULTILINE)
                decoded = self.tool(
                    "sigrok-cli", "-i", "out.vcd", "-I", "vcd:downsample=10000", "-P",
                    "spi:clk=SCK:mosi=SDATA:cs=SL:cpol=0:cpha=0:bitorder=lsb-first",
                    "-A", "spi=mosi-transfer")
                words = [word for line in decoded.splitlines()
                         for word in words_of(bytes.fromhex(line.split(":")[1]), *framing)]
                self.assertGreater(len(table), 50)
                self.assertEqual(words[:len(table)], [(int(a, 16), int(d, 16)) for a, d in table])

    def test_sck_has_the_cameras_speed(self):
        self.record("ad9992")
        rising = edges(read_vcd(self.folder / "out.vcd")["SCK"], "1")[:12 + 28]
        self.assertEqual({b - a for a, b in zip(rising, rising[1:])}, {10**12 // 8_000_000})

    def test_gtkwave_keeps_every_edge(self):
        self.record("ad9992")
        self.tool("vcd2fst", "out.vcd", "out.fst")
        (self.folder / "back.vcd").write_text(self.tool("fst2vcd", "out.fst").replace("\n\n", "\n"))
        ours, theirs = (read_vcd(self.folder / name) for name in ("out.vcd", "back.vcd"))
        for name in ("V1", "XV1", "SUB", "SCK", "SDATA", "SL"):
            self.assertEqual(theirs[name], ours[name])


class Svg(Case):
    def draw(self, camera, *options):
        self.ctl("wave", camera, "-o", "out.svg", *options)
        self.assertLess((self.folder / "out.svg").stat().st_size, 60_000)
        self.parts = list(ElementTree.parse(self.folder / "out.svg").getroot())
        return [part.text for part in self.parts if part.tag.endswith("text")]

    def paths(self, style):
        return [part.get("d") for part in self.parts if part.get("class") == style]

    def test_edges_lie_at_their_pixels(self):
        for chip in FRAMINGS:
            texts = self.draw(CAMERAS / f"icx204-{chip}.json", "--lines", 0, "--signals", "V2")
            pixels = [50 + published for published in (0, 99, 162, 806)]
            self.assertEqual(re.findall(r"H([\d.]+)V", *self.paths("wave")),
                             [f"{pixel * AXIS / 1268:.1f}" for pixel in pixels])
            self.assertLessEqual({"V2", "transfer · line 0", *map(str, pixels)}, set(texts))

    def test_a_field_is_picked_by_name_or_number(self):
        for field in ("even", 1, 5):
            texts = self.draw(CAMERAS / "icx282-ad9991.json", "--mode", "full", "--field", field,
                              "--lines", "25-26", "--signals", "SG2")
            self.assertLessEqual({"1530", "1590"}, set(texts))

    def test_pixel_clocks_are_drawn_edge_by_edge(self):
        self.draw(ICX204, "--lines", 5, "--pixels", "10-29", "--signals", "H1")
        levels = re.findall(r"[ V](\d+)", *self.paths("wave"))
        self.assertEqual(len(levels), 1 + 2 * 20)
        self.assertTrue(all(a != b for a, b in zip(levels, levels[1:])))

    def test_the_exposure_is_marked_from_the_last_substrate_pulse_to_the_gate(self):
        texts = self.draw(ICX204, "--expose", "70ms", "--signals", "SUB,SG1")
        start, end = re.match(r"M([\d.]+) \d+H([\d.]+)", *self.paths("exposure")).groups()
        self.assertIn(f"H{start}v", self.paths("band")[0])
        self.assertIn(f"H{end}V", self.paths("wave")[1])
        self.assertIn(f"{790 * 1268 / 20e3:.5g} ms", texts)

    def test_many_fields_stay_small(self):
        for count in (10, 40, 100, 400):
            self.draw(ICX204, "--mode", "draft", "--expose", "5ms", "--count", count)

    def test_a_sensors_name_is_only_text(self):
        sensor = read_jsonc(CAMERAS / "../sensors/icx204.json")
        (self.folder / "odd.json").write_text(json.dumps({**sensor, "name": "<b>&]]>\x01\uffff"}))
        self.assertTrue(self.draw(self.camera_file(sensor="odd.json"))[0].startswith("<b>&]]>"))

    def test_a_refusal_says_what_would_be_right_and_writes_nothing(self):
        for options, status, advice in (
                (["--lines", "5-790"], 1, "0-789"), (["--lines", "7-3"], 1, "FIRST-LAST"),
                (["--field", "draft"], 1, "full"), (["--signals", "SUBB"], 1, "SUB"),
                (["--pixels", "3"], 1, "--lines"), (["--spi"], 2, "out.vcd"),
                (["--fields", 9, "--pixel-clocks"], 1, "--lines")):
            self.assertIn(advice, self.ctl("wave", ICX204, "-o", "x.svg", *options, status=status))
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
