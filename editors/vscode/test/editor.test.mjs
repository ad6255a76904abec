// The packaged extension in real VS Code. SCREENSHOTS names a folder to save pictures in.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";

import { Workbench } from "./workbench.mjs";

const COUNT = `fn count(n: int)
    requires n >= 0
{
    var i = 0;
    while i < n {
        i += 1;
    }
    assert i == n;
}
`;

let code;

function example(name) {
  return readFileSync(new URL(`../../../examples/${name}`, import.meta.url), "utf8");
}

async function screenshot(name) {
  if (process.env.SCREENSHOTS) {
    await code.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
}

async function hover(line, column, text) {
  await code.goTo(line, column);
  await code.command("Show or Focus Hover");
  await code.page.locator(".monaco-hover:visible", { hasText: text }).waitFor();
}

async function quickFix(line, column, title) {
  await code.goTo(line, column);
  await code.page.keyboard.press("Control+.");
  await code.page.locator(".action-widget .monaco-list-row.focused", { hasText: title }).waitFor();
  await code.page.keyboard.press("Enter");
}

before(async () => {
  code = await Workbench.open({
    "count.toy": COUNT,
    "mean.toy": "fn mean(sum: int, n: int) -> int {\n    return sum / n;\n}\n",
    "tour.toy": example("tour.toy"),
    "ring.c": example("ring.c"),
    ".vscode/settings.json": JSON.stringify({ "holds.server.path": "/nowhere/from-the-workspace" }),
  });
});

afterEach(() => code.page.keyboard.press("Escape"));

after(() => code?.close());

test("the bundled server runs, whatever path an untrusted workspace names", async () => {
  await code.openFile("count.toy");
  await code.status("Restricted Mode").waitFor();
  await code.status("Holds 1/1").waitFor();
});

test("a loop's invariant is in its hint and its hover", async () => {
  await code.line("0 <= i <= n").waitFor();
  await hover(5, 6, "0 <= i <= n");
});

test("a change of domain applies at once", async () => {
  await code.command("Holds: Switch Domain");
  await code.pick("interval", "interval");
  await code.status("Holds 0/1 · interval").waitFor();
  await code.page.locator(".squiggly-warning").first().waitFor();
  await code.status("Holds 0/1").click();
  await code.pick("auto", "auto");
  await code.status("Holds 1/1 · auto").waitFor();
});

test("hints can be turned off and on", async () => {
  await code.command("Holds: Toggle Hints");
  await code.line("0 <= i <= n").waitFor({ state: "detached" });
  await code.command("Holds: Toggle Hints");
  await code.line("0 <= i <= n").waitFor();
});

test("a failing check shows its counterexample, and the quick-fix mends it", async () => {
  await code.openFile("mean.toy");
  await code.page.locator(".squiggly-error").first().waitFor();
  await hover(2, 16, "mean(0, 0)");
  await code.page.keyboard.press("Escape");
  const mark = code.page.locator(".glyph-margin-widgets [class*=TextEditorDecorationType]").first();
  assert.match(await mark.evaluate((node) => globalThis.getComputedStyle(node).backgroundImage), /fails\.svg/);
  await quickFix(2, 16, "requires n != 0");
  await code.line("requires n != 0").waitFor();
  await code.status("Holds 1/1").waitFor();
  await code.page.locator(".squiggly-error").waitFor({ state: "detached" });
});

test("a C file gets hints and diagnostics", async () => {
  await code.openFile("ring.c");
  await code.line("position <= step").waitFor();
  await hover(27, 17, "overflow");
  await screenshot("c");
});

test("the plot follows the cursor", async () => {
  await code.openFile("tour.toy");
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.goTo(34, 9);
  await code.command("Holds: Show Invariant Plot");
  await code.plot.locator("#title", { hasText: "double_time" }).waitFor();
  await code.goTo(10, 5);
  await code.plot.locator("#title", { hasText: "remainder, line 10" }).waitFor();
  assert.ok((await code.plot.locator("svg circle").count()) > 0);
  await code.page.keyboard.press("Control+Home");
  await code.goTo(10, 5);
  await code.plot.locator("#title", { hasText: "remainder, line 10" }).waitFor();
  await code.line("buffer[i] = 0").getByText("buffer").first().hover();
  await code.page.locator(".monaco-hover:visible", { hasText: "Fails" }).waitFor();
  await screenshot("vscode");
  await code.command("Toggle between Light/Dark Themes");
  await code.plot.locator("body.vscode-light").waitFor();
  await screenshot("light");
  await code.plot.locator("#x").selectOption("b");
  await code.plot.locator("svg text", { hasText: /^b$/ }).first().waitFor();
});

test("a missing server gets a message that says what to do", async () => {
  await code.close();
  code = await Workbench.open({ "count.toy": COUNT }, { "holds.server.path": "/nowhere/holds" });
  await code.openFile("count.toy");
  await code.page.locator(".notification-list-item", { hasText: "Correct holds.server.path" }).waitFor();
});
