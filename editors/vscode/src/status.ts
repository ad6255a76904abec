/** The status bar item: how many checks of the active file are proved. */

import * as vscode from "vscode";

import type { Status } from "./protocol";
import { LANGUAGES } from "./server";
import type { Server } from "./server";

function icon(status: Status): string {
  if (status.busy) {
    return "$(sync~spin)";
  }
  return status.fails > 0 ? "$(error)" : status.unproved > 0 ? "$(warning)" : "$(pass)";
}

export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("holds.status", vscode.StatusBarAlignment.Left);
  item.name = "Holds";
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !LANGUAGES.includes(document.languageId)) {
      return item.hide();
    }
    const status = server.status(document);
    if (!server.isRunning) {
      item.text = "$(circle-slash) Holds";
      item.tooltip = "The server is not running. Click to start it.";
    } else if (status) {
      item.text = `${icon(status)} Holds ${status.proved}/${status.total} · ${status.settings}`;
      item.tooltip = `${status.proved} proved, ${status.unproved} unproved, ${status.fails} failing. Click to switch the domain.`;
    } else {
      item.text = "$(sync~spin) Holds";
      item.tooltip = "Analysing";
    }
    item.command = server.isRunning ? "holds.selectDomain" : "holds.restart";
    item.show();
  };
  update();
  return vscode.Disposable.from(item, server.onDidChange(update), vscode.window.onDidChangeActiveTextEditor(update));
}
