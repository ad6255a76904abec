-- Drives a real Neovim, as a user would, with nothing but the plugin on its runtime path.
-- Usage: HOLDS=path/to/holds nvim --clean -l editors/nvim/test/run.lua

local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0])))
local server = vim.fs.abspath(assert(vim.env.HOLDS, "set HOLDS to the server's path"))
local folder = vim.fn.tempname()
vim.fn.mkdir(folder, "p")

local Editor = {}
Editor.__index = Editor

local function start(name, text, path)
  vim.fn.writefile(vim.split(text, "\n"), folder .. "/" .. name)
  -- With room for long messages: a prompt to press Enter would block every request.
  local options = "set cmdheight=8 nomore rtp^=" .. plugin
  local command = { vim.v.progpath, "--clean", "--embed", "--headless", "-n", "--cmd", options, name }
  local env = { PATH = path or vim.fs.dirname(server) .. ":" .. vim.env.PATH, XDG_CACHE_HOME = folder, XDG_STATE_HOME = folder }
  return setmetatable({ job = vim.fn.jobstart(command, { rpc = true, cwd = folder, env = env }) }, Editor)
end

function Editor:lua(code, ...)
  return vim.rpcrequest(self.job, "nvim_exec_lua", code, { ... })
end

function Editor:type(keys)
  vim.rpcrequest(self.job, "nvim_input", keys)
end

-- Waits until the string that `code` returns contains `wanted`, or is empty if that is.
function Editor:expect(code, wanted)
  local seen
  local function is_there()
    seen = self:lua(code)
    return wanted == "" and seen == "" or wanted ~= "" and seen:find(wanted, 1, true) ~= nil
  end
  if not vim.wait(60000, is_there, 25) then
    error(("expected %q, saw %q"):format(wanted, seen), 2)
  end
end

local diagnostics = [[return vim.iter(vim.diagnostic.get(0)):map(function(d)
  return ("%d %s %s"):format(d.lnum + 1, vim.diagnostic.severity[d.severity], d.message) end):join("\n")]]
local hints = [[return vim.iter(vim.lsp.inlay_hint.get({ bufnr = 0 })):map(function(h)
  return ("%d %s"):format(h.inlay_hint.position.line + 1, vim.inspect(h.inlay_hint.label)) end):join("\n")]]
local popup = [[local window = vim.b.lsp_floating_preview
  return window and table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n") or ""]]
local buffer = [[return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), "\n")]]
local status = [[return require("holds").status() .. ";"]]
local messages = [[return vim.fn.execute("messages")]]
local choose_first = [[vim.ui.select = function(items, _, choose) choose(items[1], 1) end]]

local counting = [[
fn count(n: int)
    requires n >= 0
{
    var i = 0;
    while i < n {
        i += 1;
    }
    assert i == n;
}]]

local tests = {}

local function test(name, file, text, body, path)
  table.insert(tests, { name = name, file = file, text = text, body = body, path = path })
end

test("an edit breaks an assertion, and the invariant shows in hint and hover", "count.toy", counting, function(editor)
  editor:expect(status, "Holds 1/1;")
  editor:expect(hints, "0 <= i <= n")
  editor:type("8G$i + 1<Esc>")
  editor:expect(diagnostics, "8 ERROR")
  editor:expect(diagnostics, "count(0)")
  editor:type("5G^K")
  editor:expect(popup, "0 <= i <= n")
  editor:type("u")
  editor:expect(diagnostics, "")
end)

test("the quick-fix adds the precondition", "mean.toy", "fn mean(sum: int, n: int) -> int {\n    return sum / n;\n}", function(editor)
  editor:expect(diagnostics, "2 ERROR")
  editor:lua(choose_first)
  editor:type("2Gfsgra")
  editor:expect(buffer, "requires n != 0")
  editor:expect(status, "Holds 1/1;")
  editor:expect(diagnostics, "")
end)

test("a change of domain applies at once, and outlives a restart", "domain.toy", counting, function(editor)
  editor:expect(status, "Holds 1/1;")
  editor:type(":Holds domain interval<CR>")
  editor:expect(diagnostics, "8 WARN")
  editor:lua([[vim.b.holds_status = nil]])
  editor:type(":Holds restart<CR>")
  editor:expect(status, "Holds 0/1;")
  editor:type(":Holds domain auto<CR>")
  editor:expect(status, "Holds 1/1;")
  editor:expect(diagnostics, "")
end)

test("tree-sitter highlights Toy, and the help and health pages are there", "colours.toy", counting, function(editor)
  editor:expect([[if not vim.b.ts_highlight then return "" end
    vim.treesitter.get_parser():parse()
    return vim.inspect(vim.treesitter.get_captures_at_pos(0, 4, 5))]], "keyword.repeat")
  editor:type(":checkhealth holds<CR>")
  editor:expect(buffer, "OK holds 0.")
  editor:type(":help :Holds<CR>")
  editor:expect(buffer, "Restart the servers")
end)

test("a C file gets verdicts and the quick-fix, and no navigation", "share.c", "unsigned share(unsigned n) {\n    return 12 / n;\n}", function(editor)
  editor:expect(diagnostics, "2 ERROR")
  editor:expect([[return #vim.lsp.get_clients({ method = "textDocument/definition" }) .. " clients"]], "0 clients")
  editor:lua(choose_first)
  editor:type("2Gf1gra")
  editor:expect(buffer, "//@ requires")
  editor:expect(status, "Holds 1/1;")
end)

test("a missing server is explained", "missing.toy", counting, function(editor)
  editor:expect(messages, "cargo install")
end, folder)

local failed = 0
for _, case in ipairs(tests) do
  local editor = start(case.file, case.text, case.path)
  local passed, problem = pcall(case.body, editor)
  io.write(passed and "ok   " or "FAIL ", case.name, passed and "" or ("\n     " .. problem), "\n")
  failed = failed + (passed and 0 or 1)
  vim.fn.jobstop(editor.job)
end
io.write(("neovim: %d passed, %d failed\n"):format(#tests - failed, failed))
os.exit(failed == 0 and 0 or 1)
