/** Reading and writing the `holds` section. */

import * as vscode from "vscode";

function section(folder?: vscode.Uri): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("holds", folder);
}

export function setting<T>(name: string): T | undefined {
  return section().get<T>(name);
}

/** The value, unless it is only the default. */
export function chosen<T>(name: string, folder?: vscode.Uri): T | undefined {
  const levels = section(folder).inspect<T>(name);
  const isSet = [levels?.workspaceFolderValue, levels?.workspaceValue, levels?.globalValue].some((own) => own !== undefined);
  return isSet ? section(folder).get<T>(name) : undefined;
}

/** Writes where the value now comes from, so that the change takes effect. */
export async function change(name: string, value: unknown): Promise<void> {
  const isInWorkspace = section().inspect(name)?.workspaceValue !== undefined;
  await section().update(name, value, isInWorkspace ? vscode.ConfigurationTarget.Workspace : vscode.ConfigurationTarget.Global);
}

/** Defaults are left out, so that `holds.toml` decides what the user has not. */
export function forServer(folder?: vscode.Uri): object {
  return {
    domain: chosen("domain", folder),
    techniques: chosen("techniques", folder),
    hints: chosen("hints", folder),
    pointerChecks: chosen("pointerChecks", folder),
    c: {
      includePaths: chosen("c.includePaths", folder),
      defines: chosen("c.defines", folder),
      dataModel: chosen("c.dataModel", folder),
      target: chosen("c.target", folder),
    },
  };
}
