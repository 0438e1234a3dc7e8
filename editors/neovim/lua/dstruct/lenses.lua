--- Keeps code lenses current, which Neovim 0.11 leaves to plugins.
local M = {}

local DELAY_MS = 150

--- From 0.12 on, Neovim does it.
local BUILT_IN = vim.lsp.codelens.enable ~= nil

--- Unlike vim.lsp.codelens.refresh, this is not dropped while another request is under way,
--- so a verdict that arrives just then is still shown.
--- @param buffer integer
local function refresh(buffer)
  local client = require("dstruct.server").client(buffer)
  if client and not BUILT_IN then
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request("textDocument/codeLens", params, vim.lsp.codelens.on_codelens, buffer)
  end
end

--- @param buffer integer
function M.attach(buffer)
  if BUILT_IN then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    return
  end
  vim.api.nvim_clear_autocmds({ group = "dstruct", buffer = buffer })
  vim.api.nvim_create_autocmd({ "BufEnter", "InsertLeave", "TextChanged" }, {
    group = "dstruct",
    buffer = buffer,
    callback = function()
      local tick = vim.b[buffer].changedtick
      vim.defer_fn(function()
        if vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].changedtick == tick then
          refresh(buffer)
        end
      end, DELAY_MS)
    end,
  })
  refresh(buffer)
end

--- @type table<string, lsp.Handler>
M.handlers = BUILT_IN and {} or {
  ["workspace/codeLens/refresh"] = function(_, _, context)
    local client = vim.lsp.get_client_by_id(context.client_id)
    for buffer in pairs(client and client.attached_buffers or {}) do
      refresh(buffer)
    end
    return vim.NIL
  end,
}

--- @param command lsp.Command
--- @param context { bufnr: integer }
function M.run(command, context)
  require("dstruct.report").request(context.bufnr, command.command, command.arguments[1])
  -- Neovim hides a lens when it runs.
  refresh(context.bufnr)
end

return M
