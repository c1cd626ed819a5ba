local M = {}

local health = vim.health

local function check_server()
  local command = vim.lsp.config.heaplive.cmd
  if type(command) ~= "table" then
    return health.info("The server is started by a function of your own")
  end
  local path = vim.fn.exepath(command[1])
  if path == "" then
    return health.error(("`%s` is not on PATH"):format(command[1]), {
      "Run `cargo install --locked --path .` in heaplive's checkout.",
      'Or name it: vim.lsp.config("heaplive", { cmd = { "/path/to/heaplive", "lsp" } })',
    })
  end
  local result = vim.system({ path, "--version" }, { text = true }):wait(5000)
  if result.code == 0 then
    health.ok(("%s at %s"):format(vim.trim(result.stdout), path))
  else
    health.error(("`%s --version` failed: %s"):format(path, vim.trim(result.stderr or "")))
  end
end

---@param given table
---@param known table
---@param prefix string
local function check_settings(given, known, prefix)
  for key, value in vim.spairs(given) do
    local expected = type(known[key])
    if expected == "nil" then
      health.warn(("Unknown setting `%s%s`"):format(prefix, key), "See :help heaplive-settings")
    elseif type(value) ~= expected then
      health.error(("`%s%s` must be a %s"):format(prefix, key, expected), "See :help heaplive-settings")
    elseif expected == "table" and not vim.islist(known[key]) then
      check_settings(value, known[key], prefix .. key .. ".")
    end
  end
end

function M.check()
  health.start("heaplive")
  if vim.fn.has("nvim-0.11.3") == 0 then
    return health.error("Neovim 0.11.3 or later is needed")
  end
  check_server()
  if vim.lsp.is_enabled("heaplive") then
    health.ok("Enabled for C files")
  else
    health.warn("Not enabled", 'Add vim.lsp.enable("heaplive") to your init.lua.')
  end
  if vim.fn.executable("cc") == 1 then
    health.ok("`cc` supplies the system's include folders")
  else
    health.warn("No `cc` on PATH, so only built-in models of libc are used", "Install a C compiler.")
  end
  local heaplive = require("heaplive")
  check_settings(heaplive.settings(), heaplive.defaults(), "")
  for _, client in ipairs(heaplive.clients()) do
    health.ok("Running for " .. (client.root_dir or "files outside any project"))
  end
end

return M
