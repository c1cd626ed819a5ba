---The heap below the cursor's pointer, as a tree in the location list.

---@class heaplive.Node
---@field variable boolean
---@field numbers string[] The members that are numbers, and are read.
---@field folded string[] The pointer members that are neither read nor proved dead.

---@class heaplive.Link
---@field from integer An index into the nodes, from zero.
---@field to integer The same as `from` for a loop.
---@field path string
---@field live boolean
---@field nextUse? lsp.Location

---@class heaplive.Picture
---@field function string
---@field subject? string
---@field nodes heaplive.Node[]
---@field links heaplive.Link[]
---@field truncated boolean

local M = {}

---More names than this on a line are only counted.
local MAX_NAMES = 6

---@param names string[]
---@return string
local function list(names)
  local rest = #names - MAX_NAMES
  return table.concat(vim.list_slice(names, 1, MAX_NAMES), ", ") .. (rest > 0 and (" and %d more"):format(rest) or "")
end

---@param link heaplive.Link
---@param block? heaplive.Node What it leads to, unless that was listed before.
---@return string
local function describe(link, block)
  local notes = {}
  -- `*` and `[*]` name no member: that a text's characters are read goes without saying.
  local numbers = vim.tbl_filter(function(name)
    return name:find("[^*%[%]]") ~= nil
  end, block and block.numbers or {})
  if #numbers > 0 then
    table.insert(notes, "reads " .. list(numbers))
  end
  if block and #block.folded > 0 then
    table.insert(notes, "not read: " .. list(block.folded))
  end
  local text = (link.live and "live " or "dead ") .. link.path
  return #notes > 0 and ("%s  (%s)"):format(text, table.concat(notes, "; ")) or text
end

---@param picture heaplive.Picture
---@param encoding string
---@return vim.quickfix.entry[]
local function entries(picture, encoding)
  local items, listed = {}, {}
  ---@param from integer
  ---@param indent string
  local function add_links(from, indent)
    listed[from] = true
    for _, link in ipairs(picture.links) do
      if link.from == from then
        local block = not listed[link.to] and picture.nodes[link.to + 1] or nil
        local item = link.nextUse and vim.lsp.util.locations_to_items({ link.nextUse }, encoding)[1] or {}
        item.text = indent .. describe(link, block)
        table.insert(items, item)
        if block then
          add_links(link.to, indent .. "  ")
        end
      end
    end
  end
  for index, node in ipairs(picture.nodes) do
    if node.variable then
      add_links(index - 1, "")
    end
  end
  return items
end

---Puts the places in a column of their own. The usual format would lose the tree's indentation.
---@param info { winid: integer, id: integer, start_idx: integer, end_idx: integer }
---@return string[]
local function format(info)
  local items = vim.fn.getloclist(info.winid, { id = info.id, items = true }).items
  local places, width, lines = {}, 0, {}
  for index, item in ipairs(items) do
    places[index] = item.bufnr > 0 and ("%s|%d"):format(vim.fs.basename(vim.fn.bufname(item.bufnr)), item.lnum) or "|"
    width = math.max(width, vim.fn.strdisplaywidth(places[index]))
  end
  for index = info.start_idx, info.end_idx do
    local padding = (" "):rep(width - vim.fn.strdisplaywidth(places[index]))
    table.insert(lines, ("%s%s| %s"):format(places[index], padding, items[index].text))
  end
  return lines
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
      return vim.notify("heaplive: " .. (err and err.message or "put the cursor on a pointer in a function"))
    end
    if not vim.api.nvim_win_is_valid(window) then
      return
    end
    local line = position.position.line + 1
    local title = ("%s in %s(), line %d"):format(picture.subject or "Heap", picture["function"], line)
    vim.fn.setloclist(window, {}, " ", {
      title = title .. (picture.truncated and " (in part)" or ""),
      items = entries(picture, client.offset_encoding),
      quickfixtextfunc = format,
    })
    vim.api.nvim_win_call(window, vim.cmd.lopen)
  end, 0)
end

return M
