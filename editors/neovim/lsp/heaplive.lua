---@type vim.lsp.Config
return {
  cmd = { "heaplive", "lsp" },
  filetypes = { "c" },
  -- One list, so that the nearest folder with any of them wins.
  root_markers = { { "heaplive.toml", "compile_commands.json", "compile_flags.txt", ".git" } },
  -- Neovim 0.11 asks for related information but never shows it. Without it, the trace joins the message.
  capabilities = {
    textDocument = { publishDiagnostics = { relatedInformation = vim.fn.has("nvim-0.12") == 1 } },
    experimental = { heapliveStatus = true },
  },
  handlers = {
    -- A lifetime can change when an analysis ends, with the cursor at rest.
    ["heaplive/status"] = function(_, status)
      if status.state == "ready" then
        require("heaplive.lifetime").follow()
      end
    end,
  },
  settings = { heaplive = require("heaplive").defaults() },
  before_init = function(params, config)
    -- The server then starts with the user's settings, instead of loading the project twice.
    params.initializationOptions = config.settings.heaplive
  end,
}
