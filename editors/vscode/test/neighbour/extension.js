/** Gives a hover and highlights for C, with the selector that clangd's extension uses. */

const vscode = require("vscode");

const C = { scheme: "file", language: "c" };

exports.activate = () => {
  vscode.languages.registerHoverProvider(C, { provideHover: () => new vscode.Hover("The neighbour's hover") });
  vscode.languages.registerDocumentHighlightProvider(C, {
    // The whole line, as text: heaplive's own are reads and writes.
    provideDocumentHighlights: (document, position) => [new vscode.DocumentHighlight(document.lineAt(position).range)],
  });
};
