--- Which buffers are ours, and the libraries, which are in the server and not on disk.
local M = {}

local TIMEOUT_MS = 5000

--- @param buffer integer
--- @return boolean
local function is_library(buffer)
  return vim.startswith(vim.api.nvim_buf_get_name(buffer), "dstruct-library:")
end

--- Whether it is BehaviorTree.CPP's XML. The server has the last word.
--- @param buffer integer
--- @return boolean
local function is_tree(buffer)
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
  return vim.iter({ "<BehaviorTree", "<TreeNodesModel", "BTCPP_format" }):any(function(word)
    return text:find(word, 1, true) ~= nil
  end)
end

--- A library needs none of its own: it joins the server that it came from.
--- @param buffer integer
--- @return boolean
function M.needs_server(buffer)
  if vim.bo[buffer].filetype ~= "xml" then
    return not is_library(buffer)
  end
  local is_on = vim.tbl_get(vim.lsp.config.dstruct, "settings", "dstruct", "xml", "enable") ~= false
  return is_on and is_tree(buffer)
end

--- Starts the server for XML that has become a tree since it was opened.
--- @param buffer integer
function M.look_again(buffer)
  local is_served = require("dstruct.server").client(buffer)
  if vim.bo[buffer].filetype == "xml" and not is_served and M.needs_server(buffer) then
    pcall(vim.api.nvim_exec_autocmds, "FileType", { group = "nvim.lsp.enable", buffer = buffer })
  end
end

--- @param buffer integer
function M.read_library(buffer)
  local client = vim.lsp.get_clients({ name = "dstruct" })[1]
  local params = { uri = vim.api.nvim_buf_get_name(buffer) }
  local answer = client and client:request_sync("dstruct/library", params, TIMEOUT_MS)
  if not (answer and type(answer.result) == "string") then
    vim.notify("dstruct-lsp did not give " .. params.uri, vim.log.levels.WARN)
    return
  end
  local options = vim.bo[buffer]
  options.modifiable, options.swapfile, options.buftype = true, false, "nofile"
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(answer.result, "\n", { trimempty = true }))
  options.modifiable, options.modified, options.filetype = false, false, "dstruct"
  vim.lsp.buf_attach_client(buffer, client.id)
end

return M
