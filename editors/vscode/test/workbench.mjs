// The real VS Code workbench and extension host, served on loopback by code-server and driven through Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const VSIX = fileURLToPath(new URL("../holds.vsix", import.meta.url));

const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.hover.above": false,
  "editor.stickyScroll.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
};

function required(name) {
  if (!process.env[name]) {
    throw new Error(`${name} is not set; scripts/test installs the tools and sets it`);
  }
  return process.env[name];
}

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

async function address(server) {
  for await (const line of createInterface({ input: server.stdout })) {
    const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line);
    if (found) {
      server.stdout.resume();
      return found[1];
    }
  }
  throw new Error("code-server ended before it listened");
}

export class Workbench {
  /** Installs the .vsix and opens a folder with `files`. The folder is not trusted. */
  static async open(files, machineSettings = {}) {
    const home = mkdtempSync(join(tmpdir(), "holds-"));
    const folder = join(home, "examples");
    Object.entries(files).forEach(([name, content]) => write(join(folder, name), content));
    write(join(home, "data/User/settings.json"), JSON.stringify(QUIET));
    write(join(home, "data/Machine/settings.json"), JSON.stringify(machineSettings));
    const modules = join(required("CODE_SERVER"), "node_modules");
    const node = join(modules, "node/bin/node");
    const common = [join(modules, "code-server/out/node/entry.js"), "--config", join(home, "config.yaml")];
    common.push("--user-data-dir", join(home, "data"), "--extensions-dir", join(home, "extensions"));
    common.push("--disable-telemetry", "--disable-update-check");
    // With no gallery nothing is asked of the network, and with a bare PATH only the bundled server can be found.
    const env = { HOME: home, PATH: "/usr/bin:/bin", EXTENSIONS_GALLERY: "{}" };
    execFileSync(node, [...common, "--install-extension", VSIX], { env, stdio: "pipe" });
    const serve = [...common, "--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    const workbench = Object.assign(new Workbench(), { home, folder });
    workbench.server = spawn(node, serve, { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    try {
      await workbench.connect(await address(workbench.server));
    } catch (error) {
      await workbench.close();
      throw error;
    }
    return workbench;
  }

  async connect(url) {
    const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
    this.browser = await chromium.launch({ executablePath: required("CHROMIUM"), args });
    this.page = await this.browser.newPage({ viewport: { width: 1400, height: 800 } });
    this.page.setDefaultTimeout(90_000);
    await this.page.goto(`${url}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
  }

  async close() {
    await this.browser?.close();
    if (this.server.exitCode === null) {
      const ended = once(this.server, "exit");
      process.kill(-this.server.pid, "SIGKILL");
      await ended;
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Types into the open quick pick, and takes the entry that has `label`. */
  async pick(text, label) {
    await this.page.locator(".quick-input-box input").fill(text);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
  }

  async command(title) {
    await this.page.keyboard.press("F1");
    await this.pick(`>${title}`, title);
  }

  async openFile(name) {
    await this.page.locator(".explorer-item", { hasText: name }).dblclick();
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
  }

  async goTo(line, column) {
    await this.page.keyboard.press("Control+g");
    await this.pick(`:${line}:${column}`, `${line}`);
    await this.page.locator(".statusbar-item", { hasText: `Ln ${line}, Col ${column}` }).waitFor();
  }

  /** A line of the editor, with its inlay hints, that contains `text`. */
  line(text) {
    return this.page.locator(".view-line", { hasText: text }).first();
  }

  status(text) {
    return this.page.locator(".statusbar-item", { hasText: text });
  }

  get plot() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }
}
