---Tests the plugin and the `heaplive` on PATH in a real Neovim. From the repository's root:
---
---    nvim --headless --clean -n -l editors/neovim/test/run.lua

local TIMEOUT_MS = 60000
local HINT = "reclaimable: report->text"

local project = vim.fn.tempname()
vim.fn.mkdir(project, "p")
vim.fn.writefile({}, project .. "/heaplive.toml")
vim.fn.writefile(vim.fn.readfile("examples/report.c"), project .. "/report.c")

-- The whole set-up that the help page asks of a user. `-l` leaves loading plugins to the script.
vim.opt.runtimepath:append(vim.fn.fnamemodify("editors/neovim", ":p"))
vim.lsp.enable("heaplive")
vim.cmd.runtime("plugin/heaplive.lua")

local status
vim.lsp.config("heaplive", {
  on_exit = function(code)
    status = code
  end,
})
vim.cmd.edit(project .. "/report.c")
local buffer = vim.api.nvim_get_current_buf()

---@param what string
---@param condition fun(): any
local function eventually(what, condition)
  local function holds()
    return condition() and true or false
  end
  assert(vim.wait(TIMEOUT_MS, holds, 20), "waited in vain for " .. what)
end

---@param text string
---@param part string
local function assert_contains(text, part)
  assert(text:find(part, 1, true), ("expected %q in:\n%s"):format(part, text))
end

---@param number integer
---@return string
local function text_of(number)
  return table.concat(vim.api.nvim_buf_get_lines(number, 0, -1, false), "\n")
end

---@param text string
---@return integer line
local function go_to(text)
  vim.fn.cursor(1, 1)
  local line = vim.fn.search("\\V" .. text)
  assert(line > 0, "no such text: " .. text)
  return line
end

---@param label string
---@return integer? line
local function hint_line(label)
  for _, hint in ipairs(vim.lsp.inlay_hint.get({ bufnr = buffer })) do
    local parts = vim.iter(hint.inlay_hint.label):map(function(part)
      return part.value
    end)
    if parts:join("") == label then
      return hint.inlay_hint.position.line + 1
    end
  end
end

---@return vim.Diagnostic[]
local function leaks()
  return vim.tbl_filter(function(diagnostic)
    return diagnostic.code == "leak"
  end, vim.diagnostic.get(buffer))
end

local tests = {}

---@param name string
---@param body fun()
local function test(name, body)
  table.insert(tests, { name = name, body = body })
end

test("a hint follows the statement that makes it true", function()
  eventually("the hint", function()
    return hint_line(HINT) == go_to("count_words(report")
  end)
end)

test("a leak comes with its trace", function()
  eventually("the leak", function()
    return #leaks() == 1
  end)
  assert(leaks()[1].lnum + 1 == go_to("return -1"))
  local float = vim.diagnostic.open_float()
  assert_contains(text_of(float), "allocated here")
  vim.api.nvim_buf_delete(float, { force = true })
end)

test("hover lists live paths", function()
  go_to("report->title, 20")
  vim.lsp.buf.hover()
  eventually("the hover", function()
    return vim.b[buffer].lsp_floating_preview
  end)
  local window = vim.b[buffer].lsp_floating_preview
  assert_contains(text_of(vim.api.nvim_win_get_buf(window)), "`report->title`")
  vim.api.nvim_win_close(window, true)
end)

test(":Heaplive heap fills the location list", function()
  go_to("print_heading(report")
  vim.cmd("Heaplive heap")
  eventually("the list", function()
    return #vim.fn.getloclist(0) > 0
  end)
  assert_contains(vim.inspect(vim.fn.getloclist(0)), "live report->title")
  vim.cmd.lclose()
end)

test(":Heaplive toggle hides and shows a kind of hint", function()
  for _, shown in ipairs({ false, true }) do
    vim.cmd("Heaplive toggle reclaimable")
    eventually("the hint to be toggled", function()
      return (hint_line(HINT) ~= nil) == shown
    end)
  end
end)

test("a quick fix adds the missing free", function()
  go_to("return -1")
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred == true
    end,
  })
  eventually("the leak to go", function()
    return #leaks() == 0
  end)
  assert_contains(text_of(buffer), "free(heading);\n        return -1;")
end)

test(":help and :checkhealth work", function()
  vim.cmd.help("heaplive")
  assert_contains(vim.api.nvim_buf_get_name(0), "heaplive.txt")
  vim.cmd.checkhealth("heaplive")
  eventually("the health report", function()
    return text_of(0):find("Running for", 1, true)
  end)
  assert(not text_of(0):find("ERROR") and not text_of(0):find("WARNING"), text_of(0))
end)

test("the server exits cleanly when it is stopped", function()
  require("heaplive").clients()[1]:stop()
  eventually("the exit", function()
    return status
  end)
  assert(status == 0, "exit status " .. status)
end)

local failed = 0
for _, case in ipairs(tests) do
  local ok, problem = pcall(case.body)
  io.stdout:write(ok and ("ok: %s\n"):format(case.name) or ("FAILED: %s\n%s\n"):format(case.name, problem))
  failed = failed + (ok and 0 or 1)
end
io.stdout:write(("neovim: %d passed, %d failed\n"):format(#tests - failed, failed))
vim.cmd(failed == 0 and "qall!" or "cquit!")
