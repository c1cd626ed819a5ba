if vim.g.loaded_heaplive or vim.fn.has("nvim-0.11") == 0 then
  return
end
vim.g.loaded_heaplive = true

local group = vim.api.nvim_create_augroup("heaplive", {})

-- An autocommand rather than `on_attach`, which a user's own would replace.
vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  desc = "Show heaplive's inlay hints and lifetimes",
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "heaplive" then
      require("heaplive").attach(client, event.buf)
    end
  end,
})

vim.api.nvim_create_autocmd({ "FocusGained", "ShellCmdPost", "TermLeave" }, {
  group = group,
  desc = "Let heaplive notice files that changed outside Neovim",
  callback = function()
    if package.loaded.heaplive then
      require("heaplive").rescan()
    end
  end,
})

vim.api.nvim_create_user_command("Heaplive", function(command)
  require("heaplive").run(command.fargs)
end, {
  nargs = "+",
  desc = "Toggle heaplive's hints or shading, or show the live heap",
  complete = function(word, line)
    return require("heaplive").complete(word, line)
  end,
})

vim.keymap.set("n", "<Plug>(heaplive-toggle)", "<Cmd>Heaplive toggle<CR>")
vim.keymap.set("n", "<Plug>(heaplive-lifetime)", "<Cmd>Heaplive toggle lifetime<CR>")
vim.keymap.set("n", "<Plug>(heaplive-heap)", "<Cmd>Heaplive heap<CR>")
