// Builds holds.vsix, with the server inside. HOLDS names a server that is built already.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

import vsce from "@vscode/vsce";
import { build } from "esbuild";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

function buildServer() {
  const flags = ["build", "--release", "--locked", "--package", "holds", "--message-format", "json-render-diagnostics"];
  const output = execFileSync("cargo", flags, { cwd: root, encoding: "utf8", maxBuffer: 1 << 26, stdio: ["ignore", "pipe", "inherit"] });
  const messages = output.trim().split("\n").map((line) => JSON.parse(line));
  return messages.findLast((message) => message.executable).executable;
}

const server = process.env.HOLDS ? resolve(process.env.HOLDS) : buildServer();
mkdirSync(join(root, "server"), { recursive: true });
copyFileSync(server, join(root, "server", basename(server)));

const common = { absWorkingDir: root, bundle: true, minify: true, outdir: "out", logLevel: "warning" };
await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
await build({ ...common, entryPoints: ["src/plot-page.ts"], platform: "browser" });

await vsce.createVSIX({
  cwd: root,
  packagePath: join(root, "holds.vsix"),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
