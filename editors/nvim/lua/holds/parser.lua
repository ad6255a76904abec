--- Toy's tree-sitter parser, compiled from the checkout on first use.
local M = {}

local here = vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2))
local sources = vim.fs.normalize(vim.fs.joinpath(vim.fs.dirname(here), "../../../../tree-sitter-toy/src"))
local library = vim.fs.joinpath(vim.fn.stdpath("cache"), "holds", "toy.so")

--- Why the parser could not be built, if it could not.
---@type string?
M.problem = nil

--- The buffers that wait for a build in progress.
---@type integer[]
local waiting = {}

---@param path string
---@return integer
local function modified(path)
  local status = vim.uv.fs_stat(path)
  return status and status.mtime.sec or -1
end

--- Loads a parser that is on the runtime path, or else ours if it is up to date.
---@return boolean
function M.load()
  if vim.treesitter.language.add("toy") then
    return true
  end
  local newest = math.max(0, modified(sources .. "/parser.c"), modified(sources .. "/scanner.c"))
  return modified(library) >= newest and vim.treesitter.language.add("toy", { path = library }) == true
end

---@return string?
local function compiler()
  return vim.iter({ vim.env.CC or "cc", "gcc", "clang" }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
end

---@param done fun()
local function build(done)
  local cc = compiler()
  if not cc or modified(sources .. "/parser.c") < 0 then
    M.problem = cc and ("the grammar is not at " .. sources) or "no C compiler was found"
    return done()
  end
  vim.fn.mkdir(vim.fs.dirname(library), "p")
  -- Another Neovim may have the library loaded, so it is replaced whole.
  local fresh = ("%s.%d"):format(library, vim.uv.os_getpid())
  local command = { cc, "-shared", "-fPIC", "-O1", "-I.", "parser.c", "scanner.c", "-o", fresh }
  vim.system(command, { cwd = sources, text = true }, function(result)
    if result.code == 0 then
      M.problem = select(2, vim.uv.fs_rename(fresh, library))
    else
      M.problem = result.stderr
    end
    vim.schedule(done)
  end)
end

---@param buffer integer
function M.highlight(buffer)
  if M.load() then
    return vim.treesitter.start(buffer, "toy")
  end
  table.insert(waiting, buffer)
  if #waiting > 1 or M.problem then
    return
  end
  build(function()
    for _, waiter in ipairs(waiting) do
      if vim.api.nvim_buf_is_valid(waiter) and M.load() then
        vim.treesitter.start(waiter, "toy")
      end
    end
    waiting = {}
  end)
end

return M
