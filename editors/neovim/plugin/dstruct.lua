if vim.g.loaded_dstruct then
  return
end
vim.g.loaded_dstruct = true

vim.filetype.add({ extension = { dstruct = "dstruct" } })

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("The dstruct language server needs Neovim 0.11 or later.", vim.log.levels.WARN)
  return
end

vim.lsp.enable("dstruct")

local group = vim.api.nvim_create_augroup("dstruct", {})

vim.api.nvim_create_autocmd("BufReadCmd", {
  group = group,
  pattern = "dstruct-library://*",
  nested = true,
  callback = function(event)
    require("dstruct.documents").read_library(event.buf)
  end,
})

vim.api.nvim_create_autocmd("BufWritePost", {
  group = group,
  pattern = "*.xml",
  callback = function(event)
    require("dstruct.documents").look_again(event.buf)
  end,
})

vim.api.nvim_create_autocmd("LspNotify", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "dstruct" and event.data.method == "textDocument/didChange" then
      require("dstruct.report").note_edit()
    end
  end,
})

-- Not `on_attach`, which a user's own configuration would replace.
vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "dstruct" then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      require("dstruct.command").create(event.buf)
      require("dstruct.lenses").attach(event.buf)
    end
  end,
})
