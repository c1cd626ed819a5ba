---Asks for the life of the block under the cursor, as the cursor moves.

local shading = require("heaplive.shading")

local M = {}

local MOVE_DELAY_MS = 120

local timer = assert(vim.uv.new_timer())
---Counts withdrawals, so that a late timer or answer can tell that it is stale.
local turn = 0
---@type fun()?
local cancel_request

local function withdraw()
  turn = turn + 1
  timer:stop()
  if cancel_request then
    cancel_request()
    cancel_request = nil
  end
end

local function ask()
  local buffer, asked = vim.api.nvim_get_current_buf(), turn
  local client = require("heaplive").clients(buffer)[1]
  local is_typing = vim.fn.mode():find("^[iR]")
  if not client or is_typing or vim.tbl_get(client.settings, "heaplive", "lifetime") == false then
    return shading.clear()
  end
  local position = vim.lsp.util.make_position_params(0, client.offset_encoding)
  ---@param lifetime? heaplive.Lifetime
  local _, id = client:request("heaplive/lifetime", position, function(_, lifetime)
    if asked == turn then
      cancel_request = nil
      shading.show(buffer, lifetime)
    end
  end, buffer)
  cancel_request = id and function()
    if client.requests[id] then
      client:cancel_request(id)
    end
  end
end

---Shades for the cursor's place, after a pause.
function M.follow()
  withdraw()
  local asked = turn
  timer:start(MOVE_DELAY_MS, 0, vim.schedule_wrap(function()
    if asked == turn then
      ask()
    end
  end))
end

---@param buffer integer
function M.attach(buffer)
  local group = vim.api.nvim_create_augroup("heaplive.lifetime", { clear = false })
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd({ "CursorMoved", "BufEnter", "InsertLeave" }, {
    group = group,
    buffer = buffer,
    desc = "Shade the lifetime under the cursor",
    callback = M.follow,
  })
  vim.api.nvim_create_autocmd({ "TextChanged", "InsertEnter", "BufLeave", "LspDetach" }, {
    group = group,
    buffer = buffer,
    desc = "Clear a lifetime that may no longer hold",
    callback = function()
      shading.clear()
      M.follow()
    end,
  })
  M.follow()
end

return M
