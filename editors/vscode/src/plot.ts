/** The panel beside the editor that draws the invariant at the cursor. */

import * as vscode from "vscode";

import { plotRequest } from "./protocol";
import type { Axes } from "./protocol";
import { LANGUAGES } from "./server";
import type { Server } from "./server";

export class PlotPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  /** The last editor with a Toy or C file; it stays while the panel itself has the focus. */
  private editor: vscode.TextEditor | undefined;
  private axes: Axes | undefined;
  private isDrawing = false;
  private isOutdated = false;
  private readonly listeners: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly root: vscode.Uri,
  ) {
    this.listeners = vscode.Disposable.from(
      server.onDidChange(() => this.redraw()),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.window.onDidChangeTextEditorSelection((event) => this.follow(event.textEditor)),
    );
  }

  show(): void {
    this.panel ??= this.create();
    this.panel.reveal(undefined, true);
    void this.follow(vscode.window.activeTextEditor);
  }

  dispose(): void {
    this.listeners.dispose();
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel("holds.plot", "Invariant", place, { enableScripts: true });
    const link = (file: string): string => panel.webview.asWebviewUri(vscode.Uri.joinPath(this.root, file)).toString();
    const source = panel.webview.cspSource;
    panel.webview.html = `<!doctype html>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${source} 'unsafe-inline'; script-src ${source}">
      <link rel="stylesheet" href="${link("media/plot.css")}">
      <p id="empty">Put the cursor in a function with two numeric variables.</p>
      <main id="plot" hidden>
        <h2 id="title"></h2>
        <p><label>Across <select id="x"></select></label> <label>Up <select id="y"></select></label></p>
        <div id="picture"></div>
        <p id="legend">Every run stays in the shaded region. The dots are states of some real runs.</p>
        <pre id="facts"></pre>
      </main>
      <script src="${link("out/plot-page.js")}"></script>`;
    // The page sends `null` when it has loaded, and the axes when the user picks them.
    panel.webview.onDidReceiveMessage((axes: Axes | null) => {
      this.axes = axes ?? this.axes;
      return this.redraw();
    });
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async follow(editor: vscode.TextEditor | undefined): Promise<void> {
    if (editor && LANGUAGES.includes(editor.document.languageId)) {
      this.editor = editor;
      await this.redraw();
    }
  }

  /** One request at a time; whatever happens meanwhile leads to just one more. */
  private async redraw(): Promise<void> {
    this.isOutdated = true;
    if (this.isDrawing) {
      return;
    }
    this.isDrawing = true;
    try {
      while (this.isOutdated && this.panel?.visible && this.editor) {
        this.isOutdated = false;
        await this.draw(this.editor);
      }
    } finally {
      this.isDrawing = false;
    }
  }

  private async draw(editor: vscode.TextEditor): Promise<void> {
    const { line, character } = editor.selection.active;
    const place = { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
    let plot = await this.server.ask(plotRequest, { ...place, ...this.axes });
    if (plot === null && this.axes) {
      // The chosen variables are not in scope here.
      plot = await this.server.ask(plotRequest, place);
    }
    if (plot !== undefined) {
      await this.panel?.webview.postMessage({ plot });
    }
  }
}
