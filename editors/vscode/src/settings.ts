/** Reading and writing the `holds` section. */

import * as vscode from "vscode";

function section(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("holds");
}

export function setting<T>(name: string): T | undefined {
  return section().get<T>(name);
}

/** The value, unless it is only the default. */
export function chosen<T>(name: string): T | undefined {
  const levels = section().inspect<T>(name);
  return levels?.workspaceValue !== undefined || levels?.globalValue !== undefined ? setting<T>(name) : undefined;
}

/** Writes where the value now comes from, so that the change takes effect. */
export async function change(name: string, value: unknown): Promise<void> {
  const isInWorkspace = section().inspect(name)?.workspaceValue !== undefined;
  await section().update(name, value, isInWorkspace ? vscode.ConfigurationTarget.Workspace : vscode.ConfigurationTarget.Global);
}

/** Defaults are left out, so that `holds.toml` decides what the user has not. */
export function forServer(): object {
  return {
    domain: chosen("domain"),
    techniques: chosen("techniques"),
    hints: chosen("hints"),
    pointerChecks: chosen("pointerChecks"),
    c: {
      includePaths: chosen("c.includePaths"),
      defines: chosen("c.defines"),
      dataModel: chosen("c.dataModel"),
      target: chosen("c.target"),
    },
  };
}
