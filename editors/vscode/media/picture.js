const vscode = acquireVsCodeApi();

for (const link of document.querySelectorAll("[data-link]")) {
  const follow = () => vscode.postMessage(link.dataset.link);
  link.addEventListener("click", follow);
  link.addEventListener("keydown", (event) => event.key === "Enter" && follow());
}
