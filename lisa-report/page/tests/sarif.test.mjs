// Holds SARIF to the official schema, whose path LISA_SARIF_SCHEMA gives.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { lisa } from "./lisa.mjs";

const schema = process.env.LISA_SARIF_SCHEMA;

test("reports of safety, security and own rules fit the schema", { skip: !schema && "LISA_SARIF_SCHEMA is not set" }, () => {
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(JSON.parse(fs.readFileSync(schema, "utf8")));
  const inputs = ["examples/shop", "examples/office", "tests/classes/web", "tests/classes/25"];
  const flags = ["--sources", "tests/java/web", "--rules", "examples/queries/layers.dl", "--level", "possible", "--format", "sarif"];
  const sarif = JSON.parse(lisa("check", ...inputs, ...flags));
  assert.ok(validate(sarif), JSON.stringify(validate.errors));
  sarif.runs[0].results[0].level = "likely";
  assert.ok(!validate(sarif));
});
