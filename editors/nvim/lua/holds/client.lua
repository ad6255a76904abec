--- The language clients. C has one of its own, which leaves navigation and formatting to the C server.
local M = {}

---@type table<string, string>
M.names = { toy = "holds", c = "holds_c" }

--- What `:Holds` has changed since Neovim started.
---@type table<string, any>
local changed = {}

---@return table<string, any>
local function options()
  return vim.g.holds or {}
end

---@return string
function M.executable()
  return vim.fn.expand(options().path or "holds")
end

---@return table<string, any>
local function settings()
  return vim.tbl_extend("force", vim.empty_dict(), options().settings or {}, changed)
end

---@return vim.lsp.Client[]
function M.running()
  return vim.tbl_filter(function(client)
    return vim.tbl_contains(M.names, client.name)
  end, vim.lsp.get_clients())
end

---@param client vim.lsp.Client
local function send_settings(client)
  client.settings = vim.tbl_extend("force", client.settings, {
    holds = vim.tbl_extend("force", vim.empty_dict(), client.settings.holds or {}, changed),
  })
  client:notify("workspace/didChangeConfiguration", { settings = client.settings })
end

---@param name string
---@param value any
function M.set(name, value)
  changed[name] = value
  vim.iter(M.running()):each(send_settings)
end

---@param status { uri: string, busy: boolean }
local function show_status(_, status)
  local buffer = vim.uri_to_bufnr(status.uri)
  if not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  vim.b[buffer].holds_status = status
  vim.cmd.redrawstatus()
  if not status.busy and options().lenses ~= false then
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

---@param buffer integer
---@param start fun(root: string?)
local function start_if_installed(buffer, start)
  if vim.bo[buffer].filetype == "c" and options().c == false then
    return
  end
  if vim.fn.executable(M.executable()) == 1 then
    return start(vim.fs.root(buffer, { "holds.toml", "compile_commands.json", ".git" }))
  end
  local message = "Holds: `%s` was not found. Install it with `cargo install --locked --path server` in the Holds "
    .. "checkout, or set vim.g.holds = { path = ... }."
  vim.notify_once(message:format(M.executable()), vim.log.levels.WARN)
end

---@param filetype string
---@return vim.lsp.Config
function M.config(filetype)
  return {
    -- A function, so that a missing server is ours to explain and a changed path needs only a restart.
    cmd = function(dispatchers)
      return vim.lsp.rpc.start({ M.executable(), "lsp" }, dispatchers)
    end,
    filetypes = { filetype },
    root_dir = start_if_installed,
    init_options = { status = true, navigation = filetype == "toy" },
    settings = { holds = settings() },
    handlers = { ["holds/status"] = show_status },
    on_init = send_settings,
    on_attach = function(_, buffer)
      if options().hints ~= false then
        vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
      end
    end,
  }
end

function M.restart()
  for _, client in ipairs(M.running()) do
    local buffers = vim.tbl_keys(client.attached_buffers)
    client:stop(true)
    vim.wait(1000, function()
      return client:is_stopped()
    end)
    for _, buffer in ipairs(buffers) do
      vim.lsp.start(client.config, { bufnr = buffer })
    end
  end
end

return M
