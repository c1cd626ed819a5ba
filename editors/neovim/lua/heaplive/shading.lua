---Draws a lifetime: a bar at the edge of its lines, a tint, and a word at each end.

---@class heaplive.Stretch
---@field state "live"|"waiting"
---@field firstLine integer Counted from zero.
---@field lastLine integer Included.

---@class heaplive.End
---@field how "freed"|"kept"|"returned"|"leaks"
---@field conditional boolean
---@field range lsp.Range

---@class heaplive.Lifetime
---@field stretches heaplive.Stretch[]
---@field ends heaplive.End[]

local M = {}

local NAMESPACE = vim.api.nvim_create_namespace("heaplive.lifetime")
local LOOKS = {
  live = { bar = "┃", group = "HeapliveLive" },
  waiting = { bar = "┆", group = "HeapliveWaiting" },
}
local LINKS = {
  HeapliveLive = "DiagnosticInfo",
  HeapliveWaiting = "DiagnosticWarn",
  HeapliveEnd = "DiagnosticInfo",
  HeapliveLeak = "DiagnosticError",
}
---How much of a bar's colour tints its lines.
local TINT = 0.07
---A life with no end to show is worth shading from this many lines: more than a function of one statement.
local MIN_LINES = 4

---@type integer?
local shaded

---@param colour integer
---@param background integer
---@return integer
local function tint(colour, background)
  local mixed = 0
  for _, unit in ipairs({ 0x10000, 0x100, 1 }) do
    local over, under = math.floor(colour / unit) % 256, math.floor(background / unit) % 256
    mixed = mixed + math.floor(under + (over - under) * TINT + 0.5) * unit
  end
  return mixed
end

local function define_highlights()
  for group, link in pairs(LINKS) do
    vim.api.nvim_set_hl(0, group, { link = link, default = true })
  end
  local background = vim.api.nvim_get_hl(0, { name = "Normal", link = false }).bg
  for _, look in pairs(LOOKS) do
    local colour = vim.api.nvim_get_hl(0, { name = look.group, link = false }).fg
    local tinted = colour and background and tint(colour, background)
    vim.api.nvim_set_hl(0, look.group .. "Line", { bg = tinted, default = true })
  end
end

---@param lifetime heaplive.Lifetime
---@return boolean
local function is_worth_shading(lifetime)
  local lines = 0
  for _, stretch in ipairs(lifetime.stretches) do
    lines = lines + stretch.lastLine - stretch.firstLine + 1
  end
  return #lifetime.ends > 0 or lines >= MIN_LINES
end

---The bar lies on the indentation. A sign would open the sign column, and shift the text.
---@param buffer integer
---@param stretch heaplive.Stretch
local function draw_stretch(buffer, stretch)
  local look = LOOKS[stretch.state]
  for index, text in ipairs(vim.api.nvim_buf_get_lines(buffer, stretch.firstLine, stretch.lastLine + 1, false)) do
    local line = stretch.firstLine + index - 1
    vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, line, 0, {
      end_row = line + 1,
      strict = false,
      hl_group = look.group .. "Line",
      hl_eol = true,
      priority = 1,
      virt_text = not text:find("^%S") and { { look.bar, look.group } } or nil,
      virt_text_pos = "overlay",
      virt_text_hide = true,
      hl_mode = "combine",
    })
  end
end

---@param buffer integer
---@param ends heaplive.End[]
local function draw_ends(buffer, ends)
  ---@type table<integer, string[]>
  local words_by_line = {}
  for _, ending in ipairs(ends) do
    local line, word = ending.range.start.line, ending.how .. (ending.conditional and "?" or "")
    words_by_line[line] = words_by_line[line] or {}
    if not vim.list_contains(words_by_line[line], word) then
      table.insert(words_by_line[line], word)
    end
  end
  for line, words in pairs(words_by_line) do
    local text = "← " .. table.concat(words, ", ")
    vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, line, 0, {
      strict = false,
      virt_text = { { text, text:find("leaks") and "HeapliveLeak" or "HeapliveEnd" } },
      hl_mode = "combine",
    })
  end
end

function M.clear()
  if shaded and vim.api.nvim_buf_is_loaded(shaded) then
    vim.api.nvim_buf_clear_namespace(shaded, NAMESPACE, 0, -1)
  end
  shaded = nil
end

---Replaces whatever is shaded.
---@param buffer integer
---@param lifetime? heaplive.Lifetime
function M.show(buffer, lifetime)
  M.clear()
  if not lifetime or not is_worth_shading(lifetime) or not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  shaded = buffer
  for _, stretch in ipairs(lifetime.stretches) do
    draw_stretch(buffer, stretch)
  end
  draw_ends(buffer, lifetime.ends)
end

define_highlights()
vim.api.nvim_create_autocmd("ColorScheme", {
  group = vim.api.nvim_create_augroup("heaplive.shading", {}),
  desc = "Tint lifetimes to suit the colour scheme",
  callback = define_highlights,
})

return M
