--- Keeps code lenses current, which Neovim 0.11 leaves to plugins.
local M = {}

local DELAY_MS = 150

--- Unlike vim.lsp.codelens.refresh, this is not dropped while another request is under way,
--- so a verdict that arrives just then is still shown.
--- @param buffer integer
function M.refresh(buffer)
  local client = require("dstruct.server").client(buffer)
  if client then
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request("textDocument/codeLens", params, vim.lsp.codelens.on_codelens, buffer)
  end
end

--- @param buffer integer
function M.attach(buffer)
  vim.api.nvim_clear_autocmds({ group = "dstruct", buffer = buffer })
  vim.api.nvim_create_autocmd({ "BufEnter", "InsertLeave", "TextChanged" }, {
    group = "dstruct",
    buffer = buffer,
    callback = function()
      local tick = vim.b[buffer].changedtick
      vim.defer_fn(function()
        if vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].changedtick == tick then
          M.refresh(buffer)
        end
      end, DELAY_MS)
    end,
  })
  M.refresh(buffer)
end

--- @param command lsp.Command
--- @param context { bufnr: integer }
function M.run(command, context)
  require("dstruct.report").request(context.bufnr, command.command, command.arguments[1])
  -- Neovim hides a lens when it runs.
  M.refresh(context.bufnr)
end

return M
