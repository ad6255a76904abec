/** The running server: starting it, keeping its settings current, and hearing its status. */

import { homedir } from "node:os";
import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, State } from "vscode-languageclient/node";
import type { RequestType } from "vscode-languageclient/node";

import { locateServer } from "./locate";
import { statusNotification } from "./protocol";
import type { Status } from "./protocol";
import { forServer } from "./settings";

export const LANGUAGES = ["toy", "c"];

export class Server {
  readonly log = vscode.window.createOutputChannel("Holds", { log: true });
  private readonly statuses = new Map<string, Status>();
  private readonly changes = new vscode.EventEmitter<string | undefined>();
  /** Fires with a document's URI when its results change, and with nothing when the server starts or stops. */
  readonly onDidChange = this.changes.event;
  private client: LanguageClient | undefined;
  private lastRestart: Promise<void> = Promise.resolve();

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.log,
      this.changes,
      vscode.workspace.onDidChangeConfiguration((event) => this.reconfigure(event)),
      vscode.workspace.onDidCloseTextDocument((document) => this.statuses.delete(document.uri.toString())),
    );
  }

  get isRunning(): boolean {
    return this.client?.state === State.Running;
  }

  status(document: vscode.TextDocument): Status | undefined {
    return this.statuses.get(document.uri.toString());
  }

  /** `undefined` if the server is not there, or an edit overtook the request: a new status follows either way. */
  async ask<P, R>(request: RequestType<P, R, void>, parameters: P): Promise<R | undefined> {
    try {
      return this.isRunning ? await this.client?.sendRequest<R>(request.method, parameters) : undefined;
    } catch (error) {
      this.log.debug(`${request.method}: ${String(error)}`);
      return undefined;
    }
  }

  /** Restarts wait for each other, so that two servers never run at once. */
  restart(): Promise<void> {
    this.lastRestart = this.lastRestart
      .then(() => this.stop())
      .then(() => this.start())
      .catch((error: unknown) => this.log.error(String(error)));
    return this.lastRestart;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.statuses.clear();
    await client?.dispose().catch((error: unknown) => this.log.warn(String(error)));
    this.changes.fire(undefined);
  }

  /** The server logs as much as the output channel shows, from Debug on. */
  private logSetting(): { HOLDS_LOG?: string } {
    if (this.log.logLevel === vscode.LogLevel.Trace) {
      return { HOLDS_LOG: "trace" };
    }
    return this.log.logLevel === vscode.LogLevel.Debug ? { HOLDS_LOG: "debug" } : {};
  }

  private async start(): Promise<void> {
    const command = await locateServer(this.context);
    if (command === undefined) {
      return;
    }
    this.log.info(`Starting ${command}`);
    const client = new LanguageClient(
      "holds",
      "Holds",
      { command, args: ["lsp"], options: { cwd: homedir(), env: { ...process.env, ...this.logSetting() } } },
      {
        documentSelector: LANGUAGES.map((language) => ({ language })),
        initializationOptions: { status: true },
        outputChannel: this.log,
        middleware: {
          workspace: {
            configuration: ({ items }): object[] =>
              items.map(({ scopeUri }) => forServer(scopeUri === undefined ? undefined : vscode.Uri.parse(scopeUri))),
          },
        },
      },
    );
    client.onNotification(statusNotification, (status) => {
      const uri = client.protocol2CodeConverter.asUri(status.uri).toString();
      this.statuses.set(uri, status);
      this.changes.fire(uri);
    });
    client.onDidChangeState(() => this.changes.fire(undefined));
    this.client = client;
    await client.start();
  }

  private async reconfigure(event: vscode.ConfigurationChangeEvent): Promise<void> {
    if (event.affectsConfiguration("holds.server.path")) {
      await this.restart();
    } else if (event.affectsConfiguration("holds") && this.isRunning) {
      // With no settings in it, the server asks for those of each folder.
      await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
      this.changes.fire(undefined);
    }
  }
}
