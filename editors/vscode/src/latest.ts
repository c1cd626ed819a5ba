import * as vscode from "vscode";

/** Runs a task after a pause. A newer task cancels the one before, whether that waits or runs. */
export class Latest implements vscode.Disposable {
  private timer: NodeJS.Timeout | undefined;
  private source: vscode.CancellationTokenSource | undefined;

  run(delayMs: number, task: (token: vscode.CancellationToken) => Promise<void>): void {
    this.cancel();
    const { token } = (this.source = new vscode.CancellationTokenSource());
    this.timer = setTimeout(() => void task(token), delayMs);
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.source?.cancel();
    this.source?.dispose();
    this.source = undefined;
  }

  dispose(): void {
    this.cancel();
  }
}
