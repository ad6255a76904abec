--- The subcommands of `:Holds`.
local client = require("holds.client")

local M = {}

---@class holds.Subcommand
---@field words? string[] what completion offers after it
---@field run fun(arguments: string[])

---@type table<string, holds.Subcommand>
local subcommands = {
  domain = {
    words = vim.split(
      "auto sign constant constant-set interval congruence zone octagon affine grid symbolic-range template polyhedra",
      " "
    ),
    run = function(arguments)
      client.set("domain", arguments[1] or "auto")
    end,
  },
  with = {
    words = vim.split("backward unroll guided accelerate partition powerset packing views segments", " "),
    run = function(arguments)
      client.set("techniques", arguments)
    end,
  },
  hints = {
    words = { "off", "loops", "changes", "all", "needed" },
    run = function(arguments)
      local is_shown = vim.lsp.inlay_hint.is_enabled({ bufnr = 0 })
      vim.lsp.inlay_hint.enable(arguments[1] ~= nil or not is_shown, { bufnr = 0 })
      if arguments[1] then
        client.set("hints", arguments[1])
      end
    end,
  },
  restart = { run = client.restart },
  log = {
    run = function()
      vim.cmd.split(vim.fn.fnameescape(vim.lsp.get_log_path()))
    end,
  },
}

---@return string[]
local function names()
  local all = vim.tbl_keys(subcommands)
  table.sort(all)
  return all
end

---@param words string[]
function M.run(words)
  local subcommand = subcommands[words[1]]
  if subcommand then
    return subcommand.run(vim.list_slice(words, 2))
  end
  local message = "Holds: unknown subcommand `%s`; expected one of %s"
  vim.notify(message:format(words[1], table.concat(names(), ", ")), vim.log.levels.ERROR)
end

---@param lead string
---@param line string
---@return string[]
function M.complete(lead, line)
  local first = line:match("^%S+%s+(%S+)%s")
  local words = first and (subcommands[first] or {}).words or not first and names() or {}
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, words)
end

return M
