/** A mark in the gutter for the worst verdict on each line. */

import * as vscode from "vscode";

import { verdictsRequest } from "./protocol";
import type { Verdict } from "./protocol";
import type { Server } from "./server";
import { setting } from "./settings";

const MARKED: readonly Verdict[] = ["proved", "unreachable", "unproved", "fails"];
/** Lines above and below the window that are marked too, so that scrolling shows no gap. */
const MARGIN = 200;

export function showGutterMarks(server: Server, context: vscode.ExtensionContext): vscode.Disposable {
  const styles = MARKED.map((verdict) => ({
    verdict,
    style: vscode.window.createTextEditorDecorationType({
      gutterIconPath: context.asAbsolutePath(`media/${verdict}.svg`),
      gutterIconSize: "80%",
    }),
  }));
  const update = async (editor: vscode.TextEditor): Promise<void> => {
    const { document, visibleRanges } = editor;
    if (!server.status(document) || !setting<boolean>("gutter")) {
      return styles.forEach(({ style }) => editor.setDecorations(style, []));
    }
    const first = Math.max(0, (visibleRanges[0]?.start.line ?? 0) - MARGIN);
    const last = (visibleRanges.at(-1)?.end.line ?? 0) + MARGIN;
    const answer = await server.ask(verdictsRequest, {
      textDocument: { uri: document.uri.toString() },
      range: { start: { line: first, character: 0 }, end: { line: last, character: 0 } },
    });
    if (answer?.version !== document.version) {
      return;
    }
    for (const { verdict, style } of styles) {
      const lines = answer.lines.filter((mark) => mark.verdict === verdict);
      editor.setDecorations(style, lines.map(({ line }) => new vscode.Range(line, 0, line, 0)));
    }
  };
  const updateAll = (uri?: string): void => {
    const editors = vscode.window.visibleTextEditors.filter(({ document }) => !uri || document.uri.toString() === uri);
    editors.forEach((editor) => void update(editor));
  };
  return vscode.Disposable.from(
    ...styles.map(({ style }) => style),
    server.onDidChange(updateAll),
    vscode.window.onDidChangeVisibleTextEditors(() => updateAll()),
    vscode.window.onDidChangeTextEditorVisibleRanges((event) => update(event.textEditor)),
  );
}
