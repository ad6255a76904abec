/** The commands that change a setting. */

import * as vscode from "vscode";

import { DOMAINS } from "./domains";
import { change, chosen, setting } from "./settings";

const HINTS_BEFORE = "hintsBeforeToggle";

export async function selectDomain(): Promise<void> {
  const items = Object.entries(DOMAINS).map(([label, description]) => ({ label, description }));
  const placeHolder = `The abstract domain (now ${setting<string>("domain")})`;
  const picked = await vscode.window.showQuickPick(items, { placeHolder });
  if (picked) {
    await change("domain", picked.label);
  }
}

/** Turning hints on again brings back the density that they had. */
export async function toggleHints(memory: vscode.Memento): Promise<void> {
  if (setting<string>("hints") === "off") {
    await change("hints", memory.get<string>(HINTS_BEFORE));
  } else {
    await memory.update(HINTS_BEFORE, chosen<string>("hints"));
    await change("hints", "off");
  }
}
