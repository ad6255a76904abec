if vim.g.loaded_holds then
  return
end
vim.g.loaded_holds = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("Holds needs Neovim 0.11 or later.", vim.log.levels.WARN)
  return
end

vim.lsp.enable({ "holds", "holds_c" })

vim.api.nvim_create_user_command("Holds", function(command)
  require("holds.commands").run(command.fargs)
end, {
  nargs = "+",
  desc = "Change what Holds shows, or restart it",
  complete = function(lead, line)
    return require("holds.commands").complete(lead, line)
  end,
})
