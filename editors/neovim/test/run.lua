---Tests the plugin and the `heaplive` on PATH in a real Neovim. From the repository's root:
---
---    nvim --headless --clean -n -l editors/neovim/test/run.lua

local TIMEOUT_MS = 60000
local HINT = "reclaimable: report->text"

vim.env.HEAPLIVE_CACHE_DIR = vim.fn.tempname()

---@param example string
---@return string folder
local function project_of(example)
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder, "p")
  vim.fn.writefile({}, folder .. "/heaplive.toml")
  vim.fn.writefile(vim.fn.readfile("examples/" .. example), folder .. "/" .. example)
  return folder
end

local project, other_project = project_of("report.c"), project_of("jobs.c")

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
  -- Neovim sends this from its main loop, which a script never enters.
  vim.api.nvim_exec_autocmds("CursorMoved", { buffer = 0 })
  return line
end

---@param label string
---@param line? integer Look on this line only.
---@return integer? line
local function hint_line(label, line)
  for _, hint in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
    local parts = vim.iter(hint.inlay_hint.label):map(function(part)
      return part.value
    end)
    if parts:join("") == label and (not line or line == hint.inlay_hint.position.line + 1) then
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

---Runs a test in a second buffer, on a copy of examples/jobs.c in a project of its own.
---@param body fun()
---@return fun()
local function in_jobs(body)
  return function()
    vim.cmd.edit(other_project .. "/jobs.c")
    local ok, problem = pcall(body)
    vim.cmd.lclose()
    vim.cmd.buffer({ buffer, bang = true })
    assert(ok, problem)
  end
end

---What the shading adds to a line of the current buffer, or to all of them.
---@param line? integer
---@return string
local function shading(line)
  local namespace = vim.api.nvim_create_namespace("heaplive.lifetime")
  local from, to = line and { line - 1, 0 } or 0, line and { line - 1, -1 } or -1
  local texts = vim.tbl_map(function(mark)
    return vim.tbl_get(mark[4], "virt_text", 1, 1) or ""
  end, vim.api.nvim_buf_get_extmarks(0, namespace, from, to, { details = true }))
  table.sort(texts)
  return table.concat(texts, " ")
end

---@param text string
---@param part string
local function eventually_shaded(text, part)
  eventually(("%q at %q"):format(part, text), function()
    return shading(vim.fn.search("\\V" .. text, "nw")):find(part, 1, true)
  end)
end

local function eventually_unshaded()
  eventually("the shading to go", function()
    return shading() == ""
  end)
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

test("hover says who owns a block, and what is read next", function()
  go_to("report->title, 20")
  vim.lsp.buf.hover()
  eventually("the hover", function()
    return vim.b[buffer].lsp_floating_preview
  end)
  local window = vim.b[buffer].lsp_floating_preview
  local text = text_of(vim.api.nvim_win_get_buf(window))
  assert_contains(text, "`report` is owned here")
  assert_contains(text, "`report->title`")
  vim.api.nvim_win_close(window, true)
end)

test("marks show ownership at calls and definitions, and can be toggled", in_jobs(function()
  local marks = {
    ["job_parse(const"] = "→ new",
    ["job_parse(line)"] = "new",
    ["postpone(queue, job)"] = "keeps:",
    ["job_retire(job)"] = "frees:",
  }
  for text, label in pairs(marks) do
    local line = go_to(text)
    eventually(label, function()
      return hint_line(label, line)
    end)
  end
  for _, shown in ipairs({ false, true }) do
    vim.cmd("Heaplive toggle ownership")
    eventually("the marks to be toggled", function()
      return (hint_line("keeps:") ~= nil) == shown
    end)
  end
end))

test("the lifetime follows the cursor, and can be toggled", in_jobs(function()
  go_to("job = job_parse")
  eventually_shaded("run_steps(job->steps)", "┃")
  eventually_shaded("free(stamp)", "┆")
  eventually_shaded("postpone(queue, job)", "← kept")
  eventually_shaded("job_retire(job)", "← freed")
  vim.cmd("Heaplive toggle lifetime")
  eventually_unshaded()
  vim.cmd("Heaplive toggle lifetime")
  eventually_shaded("job_retire(job)", "← freed")
  go_to("text = must")
  eventually_shaded("return text", "← returned")
  assert(not shading():find("freed"))
  go_to("text, length)")
  eventually_unshaded()
end))

test("a leak ends a lifetime, and an edit clears the shading at once", function()
  go_to("heading = copy")
  eventually_shaded("return -1", "← leaks")
  vim.api.nvim_buf_set_lines(0, 0, 0, false, { "" })
  vim.api.nvim_exec_autocmds("TextChanged", { buffer = 0 })
  assert(shading() == "")
  eventually_shaded("return -1", "← leaks")
  vim.api.nvim_buf_set_lines(0, 0, 1, false, {})
end)

test(":Heaplive heap lists a tree from the cursor's pointer", in_jobs(function()
  go_to("job->priority > 2")
  vim.cmd("Heaplive heap")
  eventually("the list", function()
    return #vim.fn.getloclist(0) > 0
  end)
  local list = text_of(vim.fn.getloclist(0, { qfbufnr = true }).qfbufnr)
  assert_contains(list, "| live job  (reads priority")
  assert_contains(list, "|   live job->steps\n")
  assert_contains(list, "|     live job->steps(->next)*->command")
  assert(not list:find("queue"), list)
end))

test(":Heaplive toggle hides and shows a kind of hint", function()
  for _, shown in ipairs({ false, true }) do
    vim.cmd("Heaplive toggle reclaimable")
    eventually("the hint to be toggled", function()
      return (hint_line(HINT) ~= nil) == shown
    end)
  end
end)

test("a quick fix adds the missing free", function()
  local line = go_to("return -1")
  eventually("the leak", function()
    return #leaks() == 1 and leaks()[1].lnum + 1 == line
  end)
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
