/** The extension's entry point. */

import * as vscode from "vscode";

import { selectDomain, toggleHints } from "./commands";
import { showGutterMarks } from "./gutter";
import { PlotPanel } from "./plot";
import { Server } from "./server";
import { showStatus } from "./status";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = (running = new Server(context));
  const plot = new PlotPanel(server, context.extensionUri);
  context.subscriptions.push(
    plot,
    showStatus(server),
    showGutterMarks(server, context),
    vscode.commands.registerCommand("holds.selectDomain", selectDomain),
    vscode.commands.registerCommand("holds.toggleHints", () => toggleHints(context.globalState)),
    vscode.commands.registerCommand("holds.showPlot", () => plot.show()),
    vscode.commands.registerCommand("holds.restart", () => server.restart()),
    vscode.commands.registerCommand("holds.showLog", () => server.log.show()),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
