--- `:checkhealth holds`
local client = require("holds.client")
local parser = require("holds.parser")

local M = {}

local function check_server()
  local path = vim.fn.exepath(client.executable())
  if path == "" then
    return vim.health.error(("`%s` was not found"):format(client.executable()), {
      "Run `cargo install --locked --path server` in the Holds checkout.",
      "Or say where it is: vim.g.holds = { path = ... }",
    })
  end
  local result = vim.system({ path, "--version" }, { text = true }):wait()
  if result.code == 0 then
    vim.health.ok(("%s at %s"):format(vim.trim(result.stdout), path))
  else
    vim.health.error(("%s does not run: %s"):format(path, result.stderr))
  end
end

local function check_parser()
  if parser.load() then
    vim.health.ok("the tree-sitter parser for Toy is loaded")
  elseif parser.problem then
    vim.health.warn("the tree-sitter parser was not built: " .. parser.problem, "Plain syntax highlighting is used.")
  else
    vim.health.info("the tree-sitter parser is built when the first Toy file is opened")
  end
end

function M.check()
  vim.health.start("Holds")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("Neovim 0.11 or later is needed")
  end
  check_server()
  check_parser()
  vim.health.info(("%d server(s) running"):format(#client.running()))
end

return M
