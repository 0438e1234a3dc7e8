local lenses = require("dstruct.lenses")

--- @type vim.lsp.Config
return {
  cmd = { require("dstruct.server").find() },
  filetypes = { "dstruct", "xml" },

  root_dir = function(buffer, use)
    if not require("dstruct.documents").needs_server(buffer) then
      return
    end
    local path = vim.api.nvim_buf_get_name(buffer)
    use(path ~= "" and (vim.fs.root(buffer, ".git") or vim.fs.dirname(path)) or nil)
  end,

  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  -- The server then says when a verdict has come, or an import has changed.
  init_options = { preview = true },
  handlers = vim.tbl_extend("error", lenses.handlers, {
    ["dstruct/verdictsChanged"] = function()
      require("dstruct.report").refresh()
    end,
  }),

  commands = {
    ["dstruct.showDecomposition"] = lenses.run,
    ["dstruct.showVerdict"] = lenses.run,
  },
}
