---@class heaplive.HintSettings
---@field enabled? boolean Show hints at all.
---@field ownership? boolean The marks `new`, `keeps`, `frees` and `fills`.
---@field dead? boolean
---@field reclaimable? boolean
---@field idle? boolean
---@field all? boolean Every hint that can be proved, not only those worth a glance.

---@class heaplive.Settings
---@field hints? heaplive.HintSettings
---@field lifetime? boolean Shade the life of the block under the cursor.
---@field hover? boolean
---@field highlights? boolean
---@field advice? boolean Mark advice, such as `unread-member`.
---@field openFilesOnly? boolean Show no findings in files that are not open.
---@field compileCommands? string A compile_commands.json, or its folder.
---@field include? string[] As with `-I`.
---@field define? string[] As with `-D`.

---@alias heaplive.Switch "enabled"|"lifetime"|"ownership"|"dead"|"reclaimable"|"idle"|"all"

local M = {}

local COMMANDS = { "heap", "toggle" }
local SWITCHES = { "all", "dead", "idle", "lifetime", "ownership", "reclaimable" }

---@return heaplive.Settings
function M.defaults()
  return {
    hints = { enabled = true, ownership = true, dead = true, reclaimable = true, idle = true, all = false },
    lifetime = true,
    hover = true,
    highlights = true,
    advice = true,
    openFilesOnly = false,
    compileCommands = "",
    include = {},
    define = {},
  }
end

---@return heaplive.Settings
function M.settings()
  return vim.lsp.config.heaplive.settings.heaplive --[[@as heaplive.Settings]]
end

---@param buffer? integer
---@return vim.lsp.Client[]
function M.clients(buffer)
  return vim.lsp.get_clients({ name = "heaplive", bufnr = buffer })
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if vim.tbl_get(client.settings, "heaplive", "hints", "enabled") ~= false then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  require("heaplive.lifetime").attach(buffer)
end

---Changes settings for the servers that are running, and for those that start later.
---@param settings heaplive.Settings
function M.configure(settings)
  vim.lsp.config("heaplive", { settings = { heaplive = settings } })
  for _, client in ipairs(M.clients()) do
    client.settings = vim.tbl_deep_extend("force", client.settings, { heaplive = settings })
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
    for buffer in pairs(client.attached_buffers) do
      M.attach(client, buffer)
    end
  end
end

---Turns heaplive's hints, one kind of them, or the shading on or off. Other servers' hints stay.
---@param switch? heaplive.Switch
function M.toggle(switch)
  switch = switch or "enabled"
  if switch == "lifetime" then
    M.configure({ lifetime = not M.settings().lifetime })
  else
    M.configure({ hints = { [switch] = not M.settings().hints[switch] } })
  end
end

---Neovim watches no files on Linux. An empty list of changes asks the server to look for itself.
function M.rescan()
  for _, client in ipairs(M.clients()) do
    client:notify("workspace/didChangeWatchedFiles", { changes = {} })
  end
end

---@param words string[] The arguments of `:Heaplive`.
function M.run(words)
  local command, switch = words[1], words[2]
  if command == "heap" and #words == 1 then
    require("heaplive.heap").show()
  elseif command == "toggle" and (#words == 1 or #words == 2 and vim.list_contains(SWITCHES, switch)) then
    M.toggle(switch)
  else
    local usage = "usage: :Heaplive heap, or :Heaplive toggle [%s]"
    vim.notify(usage:format(table.concat(SWITCHES, "|")), vim.log.levels.ERROR)
  end
end

---@param word string
---@param line string
---@return string[]
function M.complete(word, line)
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, word)
  end, line:find("%stoggle%s") and SWITCHES or COMMANDS)
end

return M
