local M = {}

--- For a status line: `Holds 11/12`, with dots while more results are coming; empty where Holds is not at work.
---@param buffer? integer
---@return string
function M.status(buffer)
  local status = vim.b[buffer or 0].holds_status
  if not status then
    return ""
  end
  return ("Holds %d/%d%s"):format(status.proved, status.total, status.busy and "…" or "")
end

return M
