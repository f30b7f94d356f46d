// Runs the binary that LISA names, or else the debug build.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** The output of a run that has warnings. */
export function lisa(...args) {
  const run = spawnSync(process.env.LISA ?? path.join(root, "target/debug/lisa"), args, { cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.equal(run.status, 1, run.stderr);
  return run.stdout;
}
