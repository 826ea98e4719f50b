"""The schemas and the reference page say what the code does."""
import json
import unittest

import jsonschema

import generated
from harness import SOURCE, read_jsonc


class Documents(unittest.TestCase):
    def test_generated_files_are_up_to_date(self):
        for path, text in generated.contents().items():
            self.assertEqual(path.read_text(encoding="utf-8"), text, "run `make regenerate`")

    def test_the_examples_fit_their_schemas_and_a_typo_does_not(self):
        for folder, kind in (("cameras", "camera"), ("sensors", "sensor"), ("chips", "map")):
            schema = json.loads((SOURCE / f"etc/schema/{kind}.json").read_text(encoding="utf-8"))
            for path in (SOURCE / "etc" / folder).glob("*.json"):
                jsonschema.validate(read_jsonc(path), schema)
                with self.assertRaises(jsonschema.ValidationError):
                    jsonschema.validate({**read_jsonc(path), "typo": 1}, schema)


if __name__ == "__main__":
    unittest.main()
