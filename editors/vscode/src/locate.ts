/** Finding a server that runs. */

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

import { setting } from "./settings";

const BINARY = process.platform === "win32" ? "holds.exe" : "holds";

/** VS Code hides an untrusted workspace's value of this setting; a relative path would still lead into it. */
function configured(): string | undefined {
  const written = setting<string>("server.path")?.trim().replace(/^~(?=[/\\])/, homedir());
  if (!written || path.isAbsolute(written) || path.basename(written) === written) {
    return written || undefined;
  }
  const folder = vscode.workspace.workspaceFolders?.[0];
  return folder && vscode.workspace.isTrusted ? path.resolve(folder.uri.fsPath, written) : undefined;
}

/** The setting, else the binary in the extension, else `holds` on PATH. If it does not run, says what to do. */
export async function locateServer(context: vscode.ExtensionContext): Promise<string | undefined> {
  const bundled = context.asAbsolutePath(path.join("server", BINARY));
  const command = configured() ?? (existsSync(bundled) ? bundled : BINARY);
  try {
    await promisify(execFile)(command, ["--version"], { cwd: homedir(), timeout: 30_000 });
    return command;
  } catch (error) {
    void explain(command, error as NodeJS.ErrnoException);
    return undefined;
  }
}

async function explain(command: string, error: NodeJS.ErrnoException): Promise<void> {
  const problem = error.code === "ENOENT" ? "was not found" : `does not run (${error.message.trim()})`;
  const advice = configured()
    ? "Correct holds.server.path, or clear it to use the server that comes with the extension."
    : "Install it with `cargo install --locked --path server` in the Holds checkout, or set holds.server.path.";
  if (await vscode.window.showErrorMessage(`The Holds server ${command} ${problem}. ${advice}`, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "holds.server.path");
  }
}
