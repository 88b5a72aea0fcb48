"""Validates the shipped and documented specs against `jmak schema`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import yaml

ROOT = Path(__file__).resolve().parent.parent


def main(jmak: str) -> None:
    # PyYAML follows YAML 1.1, in which 1e-5 is text. Editors follow 1.2.
    exponent = re.compile(r"[-+]?[0-9.]+[eE][-+]?[0-9]+$")
    yaml.SafeLoader.add_implicit_resolver("tag:yaml.org,2002:float", exponent, list("-+0123456789"))
    schema = json.loads(subprocess.run([jmak, "schema"], check=True, capture_output=True).stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    if validator.is_valid({"parameters": {"alpah": 1}}) or validator.is_valid({"figures": [{"plot": "Q"}]}):
        raise SystemExit("the schema accepts a faulty spec")

    shipped = [path.read_text() for path in [*ROOT.glob("reports/**/*.yaml"), *ROOT.glob("crates/*/src/**/*.yaml")]]
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    documented = [text for page in pages for text in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL)]
    for text in shipped + documented:
        validator.validate(yaml.safe_load(text))
    print(f"{len(shipped)} shipped and {len(documented)} documented specs are valid")


if __name__ == "__main__":
    main(sys.argv[1])
