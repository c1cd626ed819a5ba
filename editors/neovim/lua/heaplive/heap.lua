---The links of the heap at the cursor, as a location list.

---@class heaplive.Link
---@field path string
---@field live boolean
---@field nextUse? lsp.Location

---@class heaplive.Picture
---@field function string
---@field links heaplive.Link[]
---@field truncated boolean

local M = {}

---@param link heaplive.Link
---@param encoding string
---@return vim.quickfix.entry
local function entry(link, encoding)
  local item = link.nextUse and vim.lsp.util.locations_to_items({ link.nextUse }, encoding)[1] or {}
  item.text = (link.live and "live " or "dead ") .. link.path
  return item
end

function M.show()
  local client = require("heaplive").clients(0)[1]
  if not client then
    return vim.notify("heaplive is not attached to this buffer; see :checkhealth heaplive", vim.log.levels.WARN)
  end
  local window = vim.api.nvim_get_current_win()
  local position = vim.lsp.util.make_position_params(window, client.offset_encoding)
  ---@param picture? heaplive.Picture
  client:request("heaplive/liveHeap", position, function(err, picture)
    if err or not picture then
      return vim.notify("heaplive: " .. (err and err.message or "no statement starts on this line"))
    end
    if not vim.api.nvim_win_is_valid(window) then
      return
    end
    local title = "Heap in %s() before line %d%s"
    vim.fn.setloclist(window, {}, " ", {
      title = title:format(picture["function"], position.position.line + 1, picture.truncated and " (in part)" or ""),
      items = vim.tbl_map(function(link)
        return entry(link, client.offset_encoding)
      end, picture.links),
    })
    vim.api.nvim_win_call(window, vim.cmd.lopen)
  end, 0)
end

return M
