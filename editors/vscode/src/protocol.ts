/** The messages that Holds adds to the protocol; see docs/protocol.md. */

import { NotificationType, RequestType } from "vscode-languageclient/node";
import type { Position, Range, TextDocumentIdentifier } from "vscode-languageclient/node";

export interface Status {
  uri: string;
  version: number;
  busy: boolean;
  proved: number;
  unproved: number;
  fails: number;
  total: number;
  settings: string;
}

export type Verdict = "proved" | "unreachable" | "pending" | "unproved" | "fails";

export interface Verdicts {
  version: number;
  lines: { line: number; verdict: Verdict }[];
}

export interface Axes {
  x: string;
  y: string;
}

export interface Plot extends Axes {
  function: string;
  line: number;
  variables: string[];
  facts: string[];
  svg: string;
}

interface InDocument {
  textDocument: TextDocumentIdentifier;
}

export const statusNotification = new NotificationType<Status>("holds/status");
export const verdictsRequest = new RequestType<InDocument & { range: Range }, Verdicts | null, void>("holds/verdicts");
export const plotRequest = new RequestType<InDocument & { position: Position } & Partial<Axes>, Plot | null, void>(
  "holds/plot",
);
